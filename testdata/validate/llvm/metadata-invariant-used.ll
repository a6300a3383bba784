; A counterexample may rest on one.
; verdict: undecided
; says: !invariant.load

@x = global i32 0
@y = global i32 0

define i32 @src() {
  %a = load i32, ptr @x, !invariant.load !{}
  %f = load atomic i32, ptr @y acquire, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  %a = load i32, ptr @x, !invariant.load !{}
  %f = load atomic i32, ptr @y acquire, align 4
  ret i32 %a
}
