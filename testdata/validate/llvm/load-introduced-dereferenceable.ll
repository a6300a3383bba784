; A dereferenceable, aligned one may not.
; verdict: valid

define void @src(ptr align 4 dereferenceable(4) %p) {
  ret void
}

define void @tgt(ptr align 4 dereferenceable(4) %p) {
  %a = load i32, ptr %p
  ret void
}
