; Example 2.8: an unused load is introduced.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0

define void @src() {
  ret void
}

define void @tgt() {
  %a = load i32, ptr @x
  ret void
}
