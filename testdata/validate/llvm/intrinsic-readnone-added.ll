; The call site denies the write through its argument.
; verdict: undecided

define void @src(ptr %a) {
  call void @llvm.memset.p0.i64(ptr %a, i8 0, i64 4, i1 false)
  ret void
}

define void @tgt(ptr %a) {
  call void @llvm.memset.p0.i64(ptr readnone %a, i8 0, i64 4, i1 false)
  ret void
}
