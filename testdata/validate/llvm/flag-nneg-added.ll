; A poison flag may not come.
; verdict: invalid
; says: the target returns poison

define i64 @src(i32 %v) {
  %r = zext i32 %v to i64
  ret i64 %r
}

define i64 @tgt(i32 %v) {
  %r = zext nneg i32 %v to i64
  ret i64 %r
}
