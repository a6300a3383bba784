; Another thread's write may be lost.
; verdict: invalid
@x = global i32 0
define i32 @src() {
  %a = atomicrmw add ptr @x, i32 1 monotonic
  ret i32 %a
}
define i32 @tgt() {
  %a = load atomic i32, ptr @x monotonic, align 4
  %n = add i32 %a, 1
  store atomic i32 %n, ptr @x monotonic, align 4
  ret i32 %a
}
