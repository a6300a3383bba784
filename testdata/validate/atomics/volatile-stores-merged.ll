; Each volatile access is observable.
; verdict: invalid
@x = global i32 0
define void @src() {
  store atomic volatile i32 1, ptr @x monotonic, align 4
  store atomic volatile i32 2, ptr @x monotonic, align 4
  ret void
}
define void @tgt() {
  store atomic volatile i32 2, ptr @x monotonic, align 4
  ret void
}
