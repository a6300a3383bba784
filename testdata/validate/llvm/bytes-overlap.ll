; One byte of the stored value is overwritten.
; verdict: invalid

@x = global i32 0

define i32 @src() {
  store i32 1, ptr @x
  %f = getelementptr i8, ptr @x, i64 3
  store i8 9, ptr %f
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  store i32 1, ptr @x
  %f = getelementptr i8, ptr @x, i64 3
  store i8 9, ptr %f
  ret i32 1
}
