; Two freezes choose twice.
; verdict: invalid

@x = global i32 0

define i32 @src() {
  %a = load i32, ptr @x
  %f = freeze i32 %a
  %r = sub i32 %f, %f
  ret i32 %r
}

define i32 @tgt() {
  %a = load i32, ptr @x
  %f = freeze i32 %a
  %g = freeze i32 %a
  %r = sub i32 %f, %g
  ret i32 %r
}
