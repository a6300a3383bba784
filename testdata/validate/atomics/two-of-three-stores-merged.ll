; No other thread need see the second.
; verdict: valid
@x = global i32 0
define void @src() {
  store atomic i32 1, ptr @x monotonic, align 4
  store atomic i32 2, ptr @x monotonic, align 4
  store atomic i32 3, ptr @x monotonic, align 4
  ret void
}
define void @tgt() {
  store atomic i32 1, ptr @x monotonic, align 4
  store atomic i32 3, ptr @x monotonic, align 4
  ret void
}
