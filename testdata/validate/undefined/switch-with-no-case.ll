; A switch on undef is undefined behaviour, wherever it goes.
; verdict: invalid
define i32 @src() {
  ret i32 1
}
define i32 @tgt() {
  switch i8 undef, label %end []
end:
  ret i32 1
}
