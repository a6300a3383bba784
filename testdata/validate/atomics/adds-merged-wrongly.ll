; verdict: invalid
; Even with one thread, the counter ends one short.
define void @src(ptr %c) {
  %a = atomicrmw add ptr %c, i32 3 monotonic
  %b = atomicrmw add ptr %c, i32 5 monotonic
  ret void
}
define void @tgt(ptr %c) {
  %a = atomicrmw add ptr %c, i32 7 monotonic
  ret void
}
