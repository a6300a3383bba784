; A poison flag may not come.
; verdict: invalid
; says: the target returns poison

define i32 @src(i32 %v) {
  %r = lshr i32 %v, 1
  ret i32 %r
}

define i32 @tgt(i32 %v) {
  %r = lshr exact i32 %v, 1
  ret i32 %r
}
