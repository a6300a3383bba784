; The target may divide less exactly.
; verdict: undecided

define float @src(float %p) {
  %r = fdiv float %p, 3.0
  ret float %r
}

define float @tgt(float %p) {
  %r = fdiv float %p, 3.0, !fpmath !{float 2.5}
  ret float %r
}
