; What a defined callee does is not modelled.
; verdict: undecided

define i32 @one() {
ret i32 1
}

define i32 @src() {
  %r = call i32 @one()
  ret i32 %r
}

define i32 @tgt() {
  ret i32 1
}
