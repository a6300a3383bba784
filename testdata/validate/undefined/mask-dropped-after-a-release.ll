; Wrong. After the release the load may race, and the mask keeps the high bits zero.
; verdict: invalid
@x = global i32 0
define i32 @src() {
  store i32 0, ptr @x
  fence release
  %v = load i32, ptr @x
  %r = and i32 %v, 255
  ret i32 %r
}
define i32 @tgt() {
  store i32 0, ptr @x
  fence release
  %v = load i32, ptr @x
  ret i32 %v
}
