; The source may let its two uses agree.
; verdict: valid
declare i32 @get()
define i32 @src() {
  %v = call i32 @get()
  %r = add i32 %v, %v
  ret i32 %r
}
define i32 @tgt() {
  %v = call i32 @get()
  %r = shl i32 %v, 1
  ret i32 %r
}
