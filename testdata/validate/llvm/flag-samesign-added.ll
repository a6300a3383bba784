; A poison flag may not come.
; verdict: invalid
; says: the target returns poison

define i1 @src(i32 %v, i32 %w) {
  %r = icmp ult i32 %v, %w
  ret i1 %r
}

define i1 @tgt(i32 %v, i32 %w) {
  %r = icmp samesign ult i32 %v, %w
  ret i1 %r
}
