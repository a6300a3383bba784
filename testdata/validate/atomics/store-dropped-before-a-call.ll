; The callee may read the variable.
; verdict: invalid
@x = global i32 0
declare void @u()
define void @src() {
  store atomic i32 1, ptr @x monotonic, align 4
  call void @u()
  store atomic i32 2, ptr @x monotonic, align 4
  ret void
}
define void @tgt() {
  call void @u()
  store atomic i32 2, ptr @x monotonic, align 4
  ret void
}
