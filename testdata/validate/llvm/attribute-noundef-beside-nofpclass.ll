; A NaN was poison, and is now undefined behaviour.
; verdict: undecided

define nofpclass(nan) float @src(float noundef %a) {
  ret float %a
}

define noundef nofpclass(nan) float @tgt(float noundef %a) {
  ret float %a
}
