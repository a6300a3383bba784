; verdict: invalid
; A branch on undef is undefined behaviour even if both ways agree.
define i8 @src() {
  ret i8 1
}
define i8 @tgt() {
  br i1 undef, label %end, label %end
end:
  ret i8 1
}
