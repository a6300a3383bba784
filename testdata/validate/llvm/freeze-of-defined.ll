; A freeze of a defined value chooses nothing.
; verdict: valid

@x = global i32 0

define i32 @src() {
  %a = load i32, ptr @x, !noundef !{}
  %f = freeze i32 %a
  ret i32 %f
}

define i32 @tgt() {
  %a = load i32, ptr @x, !noundef !{}
  ret i32 %a
}
