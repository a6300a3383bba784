; Example 2.10: it may be after a relaxed write, unless that is a release step as in PS-IR.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define void @src(i32 %v) {
  store i32 %v, ptr @x
  store atomic i32 1, ptr @y monotonic, align 4
  ret void
}

define void @tgt(i32 %v) {
  store i32 %v, ptr @x
  store atomic i32 1, ptr @y monotonic, align 4
  store i32 %v, ptr @x
  ret void
}
