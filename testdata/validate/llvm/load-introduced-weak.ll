; A weak global may be null.
; verdict: invalid

@weak = extern_weak global i32

define void @src() {
  ret void
}

define void @tgt() {
  %a = load i32, ptr @weak
  ret void
}
