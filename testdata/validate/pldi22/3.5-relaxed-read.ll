; Example 3.5: an overwritten store goes across one atomic. Across a release step that needs a commitment.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define void @src(i32 %v, i32 %w) {
  store i32 %v, ptr @x
  %a = load atomic i32, ptr @y monotonic, align 4
  store i32 %w, ptr @x
  ret void
}

define void @tgt(i32 %v, i32 %w) {
  %a = load atomic i32, ptr @y monotonic, align 4
  store i32 %w, ptr @x
  ret void
}
