; Null under !nonnull is poison.
; verdict: invalid

define ptr @src(ptr %p) {
  %r = load ptr, ptr %p
  ret ptr %r
}

define ptr @tgt(ptr %p) {
  %r = load ptr, ptr %p, !nonnull !{}
  ret ptr %r
}
