; Wrong. Adding +0 turns -0 into +0.
; verdict: undecided
define float @src(ptr %p) {
  %a = atomicrmw fadd ptr %p, float -0.0 monotonic
  ret float %a
}
define float @tgt(ptr %p) {
  %a = atomicrmw fadd ptr %p, float 0.0 monotonic
  ret float %a
}
