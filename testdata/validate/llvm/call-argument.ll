; A call may not get another argument.
; verdict: invalid

declare void @observe(i32)

define void @src(i32 %v, i32 %w) {
  call void @observe(i32 %v)
  ret void
}

define void @tgt(i32 %v, i32 %w) {
  call void @observe(i32 %w)
  ret void
}
