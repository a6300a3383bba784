; Wrong. Only the first load makes poison of 5.
; verdict: undecided
define i32 @src(ptr %p) {
  %a = load atomic i32, ptr %p monotonic, align 4, !range !{i32 0, i32 2}
  %b = load atomic i32, ptr %p monotonic, align 4
  ret i32 %b
}
define i32 @tgt(ptr %p) {
  %a = load atomic i32, ptr %p monotonic, align 4, !range !{i32 0, i32 2}
  ret i32 %a
}
