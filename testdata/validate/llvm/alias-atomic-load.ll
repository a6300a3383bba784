; An atomic load may read a plain store.
; verdict: invalid

@x = global i32 0

define i32 @src(ptr %p) {
  store i32 1, ptr @x
  %a = load atomic i32, ptr %p monotonic, align 4
  store i32 2, ptr @x
  ret i32 %a
}

define i32 @tgt(ptr %p) {
  %a = load atomic i32, ptr %p monotonic, align 4
  store i32 2, ptr @x
  ret i32 %a
}
