; Example 2.2: the write to @y comes after the relaxed write, so no behaviour of the source has it in the written set
; before. A commitment bridges that.
; verdict: invalid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src() {
  store atomic i32 1, ptr @x monotonic, align 4
  store i32 2, ptr @y
  ret i32 3
}

define i32 @tgt() {
  store i32 2, ptr @y
  store atomic i32 1, ptr @x monotonic, align 4
  ret i32 3
}
