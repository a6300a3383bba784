; The reordering table: a write and a read of one location may not swap.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0

define i32 @src(i32 %v) {
  store i32 %v, ptr @x
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt(i32 %v) {
  %b = load i32, ptr @x
  store i32 %v, ptr @x
  ret i32 %b
}
