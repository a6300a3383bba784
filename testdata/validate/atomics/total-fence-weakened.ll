; Store buffering shows it.
; verdict: invalid
define void @src() {
  fence seq_cst
  ret void
}
define void @tgt() {
  fence acq_rel
  ret void
}
