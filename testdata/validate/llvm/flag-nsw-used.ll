; Without signed overflow, adding 1 makes a number greater.
; verdict: valid

define i1 @src(i32 %v) {
  %a = add nsw i32 %v, 1
  %r = icmp sgt i32 %a, %v
  ret i1 %r
}

define i1 @tgt(i32 %v) {
  ret i1 true
}
