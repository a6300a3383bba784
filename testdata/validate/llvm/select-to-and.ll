; A select stops poison that an and lets through.
; verdict: invalid

define i1 @src(i1 %c, i32 %v) {
  %t = trunc i32 %v to i1
  %r = select i1 %c, i1 %t, i1 false
  ret i1 %r
}

define i1 @tgt(i1 %c, i32 %v) {
  %t = trunc i32 %v to i1
  %r = and i1 %c, %t
  ret i1 %r
}
