; An acquire fence afterwards synchronises with the write that the RMW reads.
; verdict: invalid
@x = global i32 0
define void @src() {
  %a = atomicrmw add ptr @x, i32 1 monotonic
  store atomic i32 2, ptr @x monotonic, align 4
  ret void
}
define void @tgt() {
  store atomic i32 2, ptr @x monotonic, align 4
  ret void
}
