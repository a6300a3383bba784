; The reordering table: two writes of one location may not swap.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0

define void @src(i32 %v, i32 %w) {
  store i32 %v, ptr @x
  store i32 %w, ptr @x
  ret void
}

define void @tgt(i32 %v, i32 %w) {
  store i32 %w, ptr @x
  store i32 %v, ptr @x
  ret void
}
