; The same unmodelled operation gives the same result.
; verdict: valid

@x = global i32 0

define float @src() {
  %a = load float, ptr @x
  %b = load float, ptr @x
  %r = fadd float %a, %b
  ret float %r
}

define float @tgt() {
  %a = load float, ptr @x
  %r = fadd float %a, %a
  ret float %r
}
