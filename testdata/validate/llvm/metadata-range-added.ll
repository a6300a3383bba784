; A value outside !range is poison.
; verdict: invalid

@x = global i32 0

define i32 @src() {
  %a = load i32, ptr @x
  ret i32 %a
}

define i32 @tgt() {
  %a = load i32, ptr @x, !range !{i32 0, i32 2}
  ret i32 %a
}
