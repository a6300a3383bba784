; Wrong. Two freezes of one value need not agree.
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
  %g = freeze i32 %v
  %r = sub i32 %f, %g
  ret i32 %r
}
