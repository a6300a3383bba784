; Example 2.9 (iv): a plain access may not leave the region that an atomic guards.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src(i32 %v) {
  %a = load i32, ptr @y
  store atomic i32 %v, ptr @x release, align 4
  ret i32 %a
}

define i32 @tgt(i32 %v) {
  store atomic i32 %v, ptr @x release, align 4
  %a = load i32, ptr @y
  ret i32 %a
}
