; An operation on undef gives some set of values, which is not modelled.
; verdict: undecided
; says: computing with undef

define i32 @src() {
  %r = and i32 undef, 1
  ret i32 %r
}

define i32 @tgt() {
  ret i32 2
}
