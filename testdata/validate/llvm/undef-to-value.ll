; Any value refines undef.
; verdict: valid

define i32 @src() {
  ret i32 undef
}

define i32 @tgt() {
  ret i32 7
}
