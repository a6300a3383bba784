; Example 2.6 (iv): a store of what was just loaded goes.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0

define i32 @src() {
  %a = load i32, ptr @x
  store i32 %a, ptr @x
  ret i32 %a
}

define i32 @tgt() {
  %a = load i32, ptr @x
  ret i32 %a
}
