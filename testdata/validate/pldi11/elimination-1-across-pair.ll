; Definition 1.1 rules out a release-acquire pair between the reads.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0
@z = global i32 0

define i32 @src() {
  %a = load i32, ptr @x, !noundef !{}
  store atomic i32 1, ptr @y release, align 4
  %f = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  %a = load i32, ptr @x, !noundef !{}
  store atomic i32 1, ptr @y release, align 4
  %f = load atomic i32, ptr @z acquire, align 4
  ret i32 %a
}
