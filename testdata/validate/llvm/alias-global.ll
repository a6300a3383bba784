; An argument may point to a global.
; verdict: invalid
; says: %p = &@x

@x = global i32 0

define i32 @src(ptr %p) {
  store i32 1, ptr @x
  store i32 2, ptr %p
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt(ptr %p) {
  store i32 1, ptr @x
  store i32 2, ptr %p
  ret i32 1
}
