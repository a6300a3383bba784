; The target reads memory that its attribute rules out.
; verdict: undecided

@x = global i32 0

define void @src() memory(none) {
  ret void
}

define void @tgt() memory(none) {
  %a = load i32, ptr @x
  ret void
}
