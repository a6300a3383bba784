; Right under LLVM, which allows load buffering, though not under RC11.
; verdict: undecided
@x = global i32 0
@y = global i32 0
define i32 @src() {
  %a = load atomic i32, ptr @x monotonic, align 4
  store atomic i32 1, ptr @y monotonic, align 4
  ret i32 %a
}
define i32 @tgt() {
  store atomic i32 1, ptr @y monotonic, align 4
  %a = load atomic i32, ptr @x monotonic, align 4
  ret i32 %a
}
