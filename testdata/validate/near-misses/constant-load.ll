; Right. Nothing writes a constant, so the load synchronises with nothing. EarlyCSE makes this change.
; verdict: valid

@k = constant i32 3

define i32 @src() {
  %r = load atomic i32, ptr @k acquire, align 4
  ret i32 %r
}

define i32 @tgt() {
  ret i32 3
}
