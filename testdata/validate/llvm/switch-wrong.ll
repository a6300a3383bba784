; A switch becomes a range check.
; verdict: invalid

define i32 @src(i32 %v) {
  switch i32 %v, label %other [ i32 1, label %small i32 2, label %small ]
small:
  ret i32 1
other:
  ret i32 0
}

define i32 @tgt(i32 %v) {
  %a = add i32 %v, -1
  %b = icmp ult i32 %a, 3
  %r = zext i1 %b to i32
  ret i32 %r
}
