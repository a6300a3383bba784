; The caller does not see a store to a copy, which is not modelled.
; verdict: undecided
; says: byval

define void @src(ptr byval(i32) %p) {
  store i32 1, ptr %p
  ret void
}

define void @tgt(ptr byval(i32) %p) {
  ret void
}
