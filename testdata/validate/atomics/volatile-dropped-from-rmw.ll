; verdict: invalid
; A volatile access is observable, and the target makes none.
define i32 @src(ptr %c) {
  %a = atomicrmw volatile add ptr %c, i32 3 monotonic
  ret i32 %a
}
define i32 @tgt(ptr %c) {
  %a = atomicrmw add ptr %c, i32 3 monotonic
  ret i32 %a
}
