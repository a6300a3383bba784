; Zero now gives poison.
; verdict: invalid

define i32 @src(i32 %a, i32 %b) {
  %r = call i32 @llvm.ctlz.i32(i32 %a, i1 false)
  ret i32 %r
}

define i32 @tgt(i32 %a, i32 %b) {
  %r = call i32 @llvm.ctlz.i32(i32 %a, i1 true)
  ret i32 %r
}
