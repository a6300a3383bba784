; Example 2.6 (i): an overwritten store goes.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0

define void @src(i32 %v, i32 %w) {
  store i32 %v, ptr @x
  store i32 %w, ptr @x
  ret void
}

define void @tgt(i32 %v, i32 %w) {
  store i32 %w, ptr @x
  ret void
}
