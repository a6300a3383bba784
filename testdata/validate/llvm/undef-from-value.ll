; Undef refines no value.
; verdict: invalid

define i32 @src() {
  ret i32 7
}

define i32 @tgt() {
  ret i32 undef
}
