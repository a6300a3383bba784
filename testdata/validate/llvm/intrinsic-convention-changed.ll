; The call no longer has the convention of its callee.
; verdict: undecided

define i32 @src(i32 %a) {
  %r = call i32 @llvm.ctpop.i32(i32 %a)
  ret i32 %r
}

define i32 @tgt(i32 %a) {
  %r = call fastcc i32 @llvm.ctpop.i32(i32 %a)
  ret i32 %r
}
