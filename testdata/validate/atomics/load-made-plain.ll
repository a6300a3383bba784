; The plain load may race with an atomic store.
; verdict: invalid
@x = global i32 0
define i32 @src() {
  %a = load atomic i32, ptr @x monotonic, align 4
  ret i32 %a
}
define i32 @tgt() {
  %a = load i32, ptr @x
  ret i32 %a
}
