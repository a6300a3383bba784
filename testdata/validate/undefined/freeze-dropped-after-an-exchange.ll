; Wrong. A failed exchange may read padding.
; verdict: undecided
define i32 @src(ptr %p) {
  %r = cmpxchg ptr %p, i32 0, i32 1 monotonic monotonic
  %old = extractvalue { i32, i1 } %r, 0
  %f = freeze i32 %old
  ret i32 %f
}
define i32 @tgt(ptr %p) {
  %r = cmpxchg ptr %p, i32 0, i32 1 monotonic monotonic
  %old = extractvalue { i32, i1 } %r, 0
  ret i32 %old
}
