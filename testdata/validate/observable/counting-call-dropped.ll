; The callee may write memory of its own.
; verdict: invalid
declare void @count() nounwind willreturn memory(inaccessiblemem: readwrite)
define void @src() {
  call void @count()
  ret void
}
define void @tgt() {
  ret void
}
