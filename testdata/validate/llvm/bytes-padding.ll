; Padding bits are unspecified.
; verdict: undecided
; says: padding

@x = global i32 0

define i16 @src(i32 %v) {
  %a = trunc i32 %v to i12
  store i12 %a, ptr @x
  %r = load i16, ptr @x
  ret i16 %r
}

define i16 @tgt(i32 %v) {
  %a = trunc i32 %v to i12
  store i12 %a, ptr @x
  %r = zext i12 %a to i16
  ret i16 %r
}
