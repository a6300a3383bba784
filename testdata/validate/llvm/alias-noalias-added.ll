; The target may not promise more.
; verdict: undecided
; says: noalias

define void @src(ptr %p) {
  store i32 1, ptr %p
  ret void
}

define void @tgt(ptr noalias %p) {
  store i32 1, ptr %p
  ret void
}
