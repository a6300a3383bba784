; A value inside it is known.
; verdict: valid

@x = global i32 0

define i32 @src() {
  %a = load i32, ptr @x, !range !{i32 0, i32 2}
  %r = and i32 %a, 1
  ret i32 %r
}

define i32 @tgt() {
  %a = load i32, ptr @x
  ret i32 %a
}
