; A poison flag may not come.
; verdict: invalid
; says: the target returns poison

define i8 @src(i32 %v) {
  %r = trunc i32 %v to i8
  ret i8 %r
}

define i8 @tgt(i32 %v) {
  %r = trunc nuw i32 %v to i8
  ret i8 %r
}
