; An atomic store may hit a plain location.
; verdict: invalid

@x = global i32 0

define i32 @src(ptr %p) {
  store i32 1, ptr @x
  store atomic i32 2, ptr %p monotonic, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt(ptr %p) {
  store i32 1, ptr @x
  store atomic i32 2, ptr %p monotonic, align 4
  ret i32 1
}
