; An integer is not a pointer.
; verdict: undecided
; says: provenance

define ptr @src(ptr %p, ptr %q) {
  store ptr %q, ptr %p
  %r = load ptr, ptr %p
  ret ptr %r
}

define ptr @tgt(ptr %p, ptr %q) {
  store ptr %q, ptr %p
  %a = ptrtoint ptr %q to i64
  %r = inttoptr i64 %a to ptr
  ret ptr %r
}
