; An arbitrary pointer may fault.
; verdict: invalid
; says: its pointer is

define void @src(ptr %p) {
  ret void
}

define void @tgt(ptr %p) {
  %a = load i32, ptr %p
  ret void
}
