; The other arm may be poison.
; verdict: invalid

define i32 @src(i1 %c, i32 %v) {
  %r = select i1 %c, i32 %v, i32 undef
  ret i32 %r
}

define i32 @tgt(i1 %c, i32 %v) {
  ret i32 %v
}
