; Wrong. After a race only the target can be odd.
; verdict: undecided
@x = global i32 0
define i32 @src() {
  %v = load i32, ptr @x
  %r = shl i32 %v, 1
  ret i32 %r
}
define i32 @tgt() {
  %v = load i32, ptr @x
  %r = add i32 %v, %v
  ret i32 %r
}
