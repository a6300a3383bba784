; It must be aligned as well.
; verdict: invalid
; says: misaligned

define void @src(ptr dereferenceable(4) %p) {
  ret void
}

define void @tgt(ptr dereferenceable(4) %p) {
  %a = load i32, ptr %p
  ret void
}
