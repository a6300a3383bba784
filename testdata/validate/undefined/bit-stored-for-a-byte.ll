; A store of i1 leaves the rest of its byte unspecified.
; verdict: invalid
define void @src(ptr %p) {
  store i8 1, ptr %p
  ret void
}
define void @tgt(ptr %p) {
  store i1 true, ptr %p
  ret void
}
