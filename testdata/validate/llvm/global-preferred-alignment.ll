; A definition that states no alignment gets the preferred one, not the least of its type.
; verdict: valid

@e = global i64 0

define i32 @src(i32 %a, i32 %b) {
  %r = add i32 0, 0
  ret i32 %r
}

define i32 @tgt(i32 %a, i32 %b) {
  %u = load i64, ptr @e, align 8
  %r = add i32 0, 0
  ret i32 %r
}
