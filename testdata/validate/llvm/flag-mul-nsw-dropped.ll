; A poison flag may go.
; verdict: valid

define i32 @src(i32 %v) {
  %r = mul nsw i32 %v, 3
  ret i32 %r
}

define i32 @tgt(i32 %v) {
  %r = mul i32 %v, 3
  ret i32 %r
}
