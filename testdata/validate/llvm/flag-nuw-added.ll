; A poison flag may not come.
; verdict: invalid
; says: the target returns poison

define i32 @src(i32 %v, i32 %w) {
  %r = sub i32 %v, %w
  ret i32 %r
}

define i32 @tgt(i32 %v, i32 %w) {
  %r = sub nuw i32 %v, %w
  ret i32 %r
}
