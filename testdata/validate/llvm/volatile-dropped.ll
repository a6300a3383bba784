; Volatile accesses must match.
; verdict: invalid

@x = global i32 0

define i32 @src() {
  %a = load volatile i32, ptr @x
  %b = load volatile i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  %a = load volatile i32, ptr @x
  ret i32 %a
}
