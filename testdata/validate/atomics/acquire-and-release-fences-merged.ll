; One fence does both.
; verdict: valid
define void @src() {
  fence acquire
  fence release
  ret void
}
define void @tgt() {
  fence acq_rel
  ret void
}
