; Equal calls match.
; verdict: valid

@x = global i32 0
declare void @observe(i32)

define void @src(i32 %v) {
  store i32 %v, ptr @x
  %a = load i32, ptr @x
  call void @observe(i32 %a)
  ret void
}

define void @tgt(i32 %v) {
  store i32 %v, ptr @x
  call void @observe(i32 %v)
  ret void
}
