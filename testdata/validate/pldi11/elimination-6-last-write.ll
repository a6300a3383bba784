; Definition 1.6 drops the last write of a thread. SEQ differs: a function returns to a caller, which sees its memory.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0

define void @src(i32 %v) {
  store i32 %v, ptr @x
  ret void
}

define void @tgt(i32 %v) {
  ret void
}
