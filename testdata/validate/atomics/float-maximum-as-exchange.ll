; Nothing is greater than infinity.
; verdict: valid
define double @src(ptr %p) {
  %a = atomicrmw fmax ptr %p, double 0x7FF0000000000000 monotonic
  ret double %a
}
define double @tgt(ptr %p) {
  %a = atomicrmw xchg ptr %p, double 0x7FF0000000000000 monotonic
  ret double %a
}
