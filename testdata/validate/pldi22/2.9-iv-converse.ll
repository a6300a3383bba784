; Example 2.9, the converse of (iv): a plain access may enter that region.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src(i32 %v) {
  store atomic i32 %v, ptr @x release, align 4
  %a = load i32, ptr @y
  ret i32 %a
}

define i32 @tgt(i32 %v) {
  %a = load i32, ptr @y
  store atomic i32 %v, ptr @x release, align 4
  ret i32 %a
}
