; Only one 64-bit value tells these apart.
; verdict: invalid
; says: %n = 0x123456789abcdef

define i1 @src(i64 %n) {
  %r = icmp eq i64 %n, 81985529216486895
  ret i1 %r
}

define i1 @tgt(i64 %n) {
  %unused = add i64 %n, 0
  ret i1 false
}
