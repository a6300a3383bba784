; The one RMW reads what the first did.
; verdict: valid
@x = global i32 0
define i32 @src() {
  %a = atomicrmw add ptr @x, i32 1 monotonic
  %m = shl i32 %a, 1
  %b = atomicrmw add ptr @x, i32 4 monotonic
  ret i32 %m
}
define i32 @tgt() {
  %a = atomicrmw add ptr @x, i32 5 monotonic
  %m = shl i32 %a, 1
  ret i32 %m
}
