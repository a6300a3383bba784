; A call may not promise more.
; verdict: undecided
; says: nounwind

declare void @observe(i32)

define void @src() {
  call void @observe(i32 0)
  ret void
}

define void @tgt() {
  call void @observe(i32 0) nounwind
  ret void
}
