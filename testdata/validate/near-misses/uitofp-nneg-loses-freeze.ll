; verdict: undecided
; For a negative argument the target returns poison and the source does not.
define float @src(i32 noundef %x) {
  %f = uitofp nneg i32 %x to float
  %safe = freeze float %f
  ret float %safe
}
define float @tgt(i32 noundef %x) {
  %f = uitofp nneg i32 %x to float
  ret float %f
}
