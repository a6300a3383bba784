; Wrong. The frozen value need not be the one that the other use sees.
; verdict: undecided
declare i32 @get()
define i32 @src() {
  %v = call i32 @get()
  %r = and i32 %v, 0
  ret i32 %r
}
define i32 @tgt() {
  %v = call i32 @get()
  %f = freeze i32 %v
  %r = sub i32 %f, %v
  ret i32 %r
}
