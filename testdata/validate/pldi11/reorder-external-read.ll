; The reordering table: external, then read. The table allows it. Here the verdict differs: an external action there
; touches no memory and never synchronises, but a call may do both.
; verdict: undecided --model psna --refinement simple
; verdict: undecided --model psna --refinement advanced
; verdict: undecided --model psir --refinement simple
; verdict: undecided --model psir --refinement advanced

@x = global i32 0
declare void @observe(i32)

define i32 @src(i32 %v) {
  call void @observe(i32 %v)
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt(i32 %v) {
  %b = load i32, ptr @x
  call void @observe(i32 %v)
  ret i32 %b
}
