; The calling convention may not change.
; verdict: undecided

define i32 @src(i32 signext %v) {
  ret i32 %v
}

define i32 @tgt(i32 %v) {
  ret i32 %v
}
