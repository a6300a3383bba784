; Wrong. The plain load may race, and the atomic one does not.
; verdict: undecided
@x = global i32 0
define i32 @src() {
  %a = load i32, ptr @x
  %b = load atomic i32, ptr @x unordered, align 4
  ret i32 %b
}
define i32 @tgt() {
  %a = load i32, ptr @x
  ret i32 %a
}
