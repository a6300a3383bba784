; Example 2.6 (ii): a load after a store goes.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0

define i32 @src(i32 %v) {
  store i32 %v, ptr @x
  %a = load i32, ptr @x
  ret i32 %a
}

define i32 @tgt(i32 %v) {
  store i32 %v, ptr @x
  ret i32 %v
}
