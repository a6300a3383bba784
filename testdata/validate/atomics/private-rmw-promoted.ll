; No other thread can reach the slot.
; verdict: valid
define i32 @src(i32 %v) {
  %s = alloca i32
  store i32 %v, ptr %s
  %a = atomicrmw add ptr %s, i32 2 acq_rel
  %b = load i32, ptr %s
  ret i32 %b
}
define i32 @tgt(i32 %v) {
  %b = add i32 %v, 2
  ret i32 %b
}
