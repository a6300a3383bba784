; Definition 1.2 rules out a release-acquire pair.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0
@z = global i32 0

define i32 @src(i32 %v) {
  store i32 %v, ptr @x
  store atomic i32 1, ptr @z release, align 4
  %f = load atomic i32, ptr @y acquire, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt(i32 %v) {
  store i32 %v, ptr @x
  store atomic i32 1, ptr @z release, align 4
  %f = load atomic i32, ptr @y acquire, align 4
  ret i32 %v
}
