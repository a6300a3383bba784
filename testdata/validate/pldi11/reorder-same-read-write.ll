; The reordering table: a read and a write of one location may not swap.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0

define i32 @src(i32 %w) {
  %a = load i32, ptr @x
  store i32 %w, ptr @x
  ret i32 %a
}

define i32 @tgt(i32 %w) {
  store i32 %w, ptr @x
  %a = load i32, ptr @x
  ret i32 %a
}
