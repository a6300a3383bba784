; Example 2.9 (iii): a plain access may not leave the region that an atomic guards.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src() {
  %a = load atomic i32, ptr @x acquire, align 4
  %b = load i32, ptr @y
  ret i32 %b
}

define i32 @tgt() {
  %b = load i32, ptr @y
  %a = load atomic i32, ptr @x acquire, align 4
  ret i32 %b
}
