; Example 2.9, the converse of (iii): a plain access may enter that region.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src() {
  %b = load i32, ptr @y
  %a = load atomic i32, ptr @x acquire, align 4
  ret i32 %b
}

define i32 @tgt() {
  %a = load atomic i32, ptr @x acquire, align 4
  %b = load i32, ptr @y
  ret i32 %b
}
