; Example 2.8: an unused load goes.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0

define void @src() {
  %a = load i32, ptr @x
  ret void
}

define void @tgt() {
  ret void
}
