; Nor are fast-math flags.
; verdict: undecided

@x = global i32 0

define float @src() {
  %a = load float, ptr @x
  %r = fadd float %a, %a
  ret float %r
}

define float @tgt() {
  %a = load float, ptr @x
  %r = fadd nnan float %a, %a
  ret float %r
}
