; It orders nothing.
; verdict: valid
@x = global i32 0
define void @src() {
  %a = load atomic i32, ptr @x unordered, align 4
  ret void
}
define void @tgt() {
  ret void
}
