; The target may not add a promise that is not modelled.
; verdict: undecided

@x = global i32 0

define i32 @src() {
  %a = load i32, ptr @x
  ret i32 %a
}

define i32 @tgt() {
  %a = load i32, ptr @x, !invariant.load !{}
  ret i32 %a
}
