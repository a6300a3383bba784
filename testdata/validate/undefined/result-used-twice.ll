; Wrong. A result may be undef, and then only the target can be odd.
; verdict: undecided
declare i32 @get()
define i32 @src() {
  %v = call i32 @get()
  %r = shl i32 %v, 1
  ret i32 %r
}
define i32 @tgt() {
  %v = call i32 @get()
  %r = add i32 %v, %v
  ret i32 %r
}
