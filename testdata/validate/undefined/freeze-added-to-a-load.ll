; A freeze picks one of the values that the source allows.
; verdict: valid
@x = global i32 0
define i32 @src() {
  %v = load i32, ptr @x
  %r = add i32 %v, 1
  ret i32 %r
}
define i32 @tgt() {
  %v = load i32, ptr @x
  %f = freeze i32 %v
  %r = add i32 %f, 1
  ret i32 %r
}
