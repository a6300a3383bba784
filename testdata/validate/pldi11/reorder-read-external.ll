; The reordering table: read, then external. The table allows it. Here the verdict differs: an external action there
; touches no memory and never synchronises, but a call may do both.
; verdict: undecided --model psna --refinement simple
; verdict: undecided --model psna --refinement advanced
; verdict: undecided --model psir --refinement simple
; verdict: undecided --model psir --refinement advanced

@y = global i32 0
declare void @observe(i32)

define i32 @src(i32 %w) {
  %a = load i32, ptr @y
  call void @observe(i32 %w)
  ret i32 %a
}

define i32 @tgt(i32 %w) {
  call void @observe(i32 %w)
  %a = load i32, ptr @y
  ret i32 %a
}
