; A wider load is undefined if any of its bytes is.
; verdict: invalid

@x = global i32 0

define i16 @src() {
  %r = load i16, ptr @x
  ret i16 %r
}

define i16 @tgt() {
  %a = load i32, ptr @x
  %r = trunc i32 %a to i16
  ret i16 %r
}
