; A call may not go.
; verdict: invalid

declare void @observe(i32)

define void @src() {
  call void @observe(i32 1)
  call void @observe(i32 2)
  ret void
}

define void @tgt() {
  call void @observe(i32 1)
  ret void
}
