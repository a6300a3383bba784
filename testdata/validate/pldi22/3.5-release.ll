; Example 3.5: an overwritten store goes across one atomic. Across a release step that needs a commitment.
; verdict: invalid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define void @src(i32 %u, i32 %v, i32 %w) {
  store i32 %v, ptr @x
  store atomic i32 %u, ptr @y release, align 4
  store i32 %w, ptr @x
  ret void
}

define void @tgt(i32 %u, i32 %v, i32 %w) {
  store atomic i32 %u, ptr @y release, align 4
  store i32 %w, ptr @x
  ret void
}
