; An acquire fence after the exchange synchronises with the write that it reads.
; verdict: invalid
@x = global i32 0
define void @src() {
  %a = atomicrmw xchg ptr @x, i32 7 monotonic
  ret void
}
define void @tgt() {
  store atomic i32 7, ptr @x monotonic, align 4
  ret void
}
