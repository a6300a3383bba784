; Nothing writes a constant.
; verdict: valid
@c = constant i32 7
define i32 @src() {
  %a = load atomic i32, ptr @c seq_cst, align 4
  ret i32 %a
}
define i32 @tgt() {
  ret i32 7
}
