; InstCombine's canonical form of an RMW that changes nothing.
; verdict: valid
define float @src(ptr %p) {
  %a = atomicrmw fsub ptr %p, float 0.0 monotonic
  ret float %a
}
define float @tgt(ptr %p) {
  %a = atomicrmw fadd ptr %p, float -0.0 monotonic
  ret float %a
}
