; verdict: invalid
; For an undef argument the source returns 0, and the target may return poison.
define i8 @src(i8 %x) {
  %z = and i8 %x, 0
  ret i8 %z
}
define i8 @tgt(i8 %x) {
  %d = sub nuw i8 %x, %x
  %z = and i8 %d, 0
  ret i8 %z
}
