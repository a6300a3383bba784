; So do two fences.
; verdict: invalid

@x = global i32 0

define i32 @src() {
  store i32 1, ptr @x
  fence release
  fence acquire
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  store i32 1, ptr @x
  fence release
  fence acquire
  ret i32 1
}
