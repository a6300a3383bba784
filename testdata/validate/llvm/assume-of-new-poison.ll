; At the largest number, only the target assumes that poison is defined.
; verdict: undecided
define void @src(i32 noundef %x) {
  %q = add i32 %x, 1
  call void @llvm.assume(i1 true) ["noundef"(i32 %q)]
  ret void
}
define void @tgt(i32 noundef %x) {
  %q = add nsw i32 %x, 1
  call void @llvm.assume(i1 true) ["noundef"(i32 %q)]
  ret void
}
