; But not the other way round.
; verdict: valid

@x = global i32 0

define i32 @src() {
  store i32 1, ptr @x
  fence acquire
  fence release
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  store i32 1, ptr @x
  fence acquire
  fence release
  ret i32 1
}
