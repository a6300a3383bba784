; verdict: valid
; No other thread can reach the variable, and nothing here loops.
define i32 @src(i32 noundef %x) {
  %a = alloca i32
  store i32 %x, ptr %a
  %v = load atomic i32, ptr %a monotonic, align 4
  ret i32 %v
}
define i32 @tgt(i32 noundef %x) {
  ret i32 %x
}
