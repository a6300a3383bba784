; LLVM counts an acquire as a write, which the attribute forbids.
; verdict: undecided
define i32 @src(ptr %p) memory(argmem: read) {
  %a = load atomic i32, ptr %p unordered, align 4
  ret i32 %a
}
define i32 @tgt(ptr %p) memory(argmem: read) {
  %a = load atomic i32, ptr %p acquire, align 4
  ret i32 %a
}
