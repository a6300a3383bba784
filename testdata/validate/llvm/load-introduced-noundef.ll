; A racy !noundef load is undefined behaviour.
; verdict: invalid

@x = global i32 0

define void @src() {
  ret void
}

define void @tgt() {
  %a = load i32, ptr @x, !noundef !{}
  ret void
}
