; Another thread need never see the first store.
; verdict: valid
; verdict: invalid --strict-traces

@x = global i32 0
@y = global i32 0

define void @src() {
  store atomic i32 1, ptr @y monotonic, align 4
  store atomic i32 2, ptr @y monotonic, align 4
  ret void
}

define void @tgt() {
  store atomic i32 2, ptr @y monotonic, align 4
  ret void
}
