; The pointer may be null.
; verdict: invalid
define void @src(ptr %p) {
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 0, i1 false)
  ret void
}
define void @tgt(ptr %p) {
  call void @llvm.memset.p0.i64(ptr noundef nonnull %p, i8 0, i64 0, i1 false)
  ret void
}
