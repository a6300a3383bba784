; A callee may free the object.
; verdict: undecided

declare void @observe(i32)

define void @src(ptr %p) {
  %a = load i32, ptr %p
  call void @observe(i32 0)
  ret void
}

define void @tgt(ptr %p) {
  %a = load i32, ptr %p
  call void @observe(i32 0)
  %b = load i32, ptr %p
  ret void
}
