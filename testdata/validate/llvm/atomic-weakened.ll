; Orderings must match.
; verdict: invalid

@y = global i32 0

define void @src() {
  store atomic i32 1, ptr @y release, align 4
  ret void
}

define void @tgt() {
  store atomic i32 1, ptr @y monotonic, align 4
  ret void
}
