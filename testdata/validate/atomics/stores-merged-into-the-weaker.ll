; The release is lost, and with it the head of a release sequence.
; verdict: invalid
@x = global i32 0
define void @src() {
  store atomic i32 1, ptr @x monotonic, align 4
  store atomic i32 2, ptr @x release, align 4
  ret void
}
define void @tgt() {
  store atomic i32 2, ptr @x monotonic, align 4
  ret void
}
