; A multiplication becomes a shift.
; verdict: valid

define i32 @src(i32 %v) {
  %r = mul nuw i32 %v, 8
  ret i32 %r
}

define i32 @tgt(i32 %v) {
  %r = shl nuw i32 %v, 3
  ret i32 %r
}
