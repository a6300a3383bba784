; Right. The callee can write only a slot that nothing reads.
; verdict: undecided
declare void @fill(ptr captures(none)) nounwind willreturn nosync memory(argmem: write)
define void @src() {
  %s = alloca i32
  call void @fill(ptr %s)
  ret void
}
define void @tgt() {
  ret void
}
