; A pointer keeps its provenance in memory.
; verdict: valid

@x = global i32 0
@y = global i32 0

define ptr @src(ptr %p) {
  store ptr @x, ptr %p
  store atomic i32 1, ptr @y release, align 4
  %r = load ptr, ptr %p
  ret ptr %r
}

define ptr @tgt(ptr %p) {
  store ptr @x, ptr %p
  store atomic i32 1, ptr @y release, align 4
  ret ptr @x
}
