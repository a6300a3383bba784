; verdict: valid
; Two adjacent relaxed additions may happen with nothing between them.
define void @src(ptr %c) {
  %a = atomicrmw add ptr %c, i32 3 monotonic
  %b = atomicrmw add ptr %c, i32 5 monotonic
  ret void
}
define void @tgt(ptr %c) {
  %a = atomicrmw add ptr %c, i32 8 monotonic
  ret void
}
