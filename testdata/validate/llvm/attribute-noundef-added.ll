; A poison argument becomes undefined behaviour.
; verdict: invalid

define i32 @src(i32 %v) {
  ret i32 %v
}

define i32 @tgt(i32 noundef %v) {
  ret i32 %v
}
