; Poison is per lane.
; verdict: invalid

@x = global i32 0

define i16 @src() {
  store <2 x i16> <i16 1, i16 poison>, ptr @x
  %r = load i16, ptr @x
  ret i16 %r
}

define i16 @tgt() {
  store <2 x i16> <i16 1, i16 poison>, ptr @x
  ret i16 2
}
