; The callee may write through its argument.
; verdict: invalid
declare void @fill(ptr) nounwind willreturn nosync memory(argmem: write)
define void @src(ptr %p) {
  call void @fill(ptr %p)
  ret void
}
define void @tgt(ptr %p) {
  ret void
}
