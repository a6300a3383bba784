; The pointer was dereferenceable when it was first loaded, and no longer is.
; verdict: undecided
define ptr @src(ptr noalias %p) {
  %v = load ptr, ptr %p, !dereferenceable !0
  call void @free(ptr %v)
  %u = load ptr, ptr %p
  ret ptr %u
}
define ptr @tgt(ptr noalias %p) {
  %v = load ptr, ptr %p, !dereferenceable !0
  call void @free(ptr %v)
  %u = load ptr, ptr %p, !dereferenceable !0
  ret ptr %u
}
declare void @free(ptr)
!0 = !{i64 8}
