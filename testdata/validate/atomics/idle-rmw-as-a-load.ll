; An RMW reads the latest write, and is itself a write that fences can order.
; verdict: invalid
@x = global i32 0
define i32 @src() {
  %a = atomicrmw or ptr @x, i32 0 monotonic
  ret i32 %a
}
define i32 @tgt() {
  %a = load atomic i32, ptr @x monotonic, align 4
  ret i32 %a
}
