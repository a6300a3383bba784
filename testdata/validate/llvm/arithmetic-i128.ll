; Wide integers wrap at their own width.
; verdict: valid

define i128 @src(i64 %n) {
  %a = zext i64 %n to i128
  %r = shl i128 %a, 64
  ret i128 %r
}

define i128 @tgt(i64 %n) {
  %a = sext i64 %n to i128
  %r = shl i128 %a, 64
  ret i128 %r
}
