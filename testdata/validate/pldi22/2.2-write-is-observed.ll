; Example 2.2: the terminating behaviour has @y in its written set and 2 in its memory.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src() {
  store atomic i32 1, ptr @x monotonic, align 4
  store i32 2, ptr @y
  ret i32 3
}

define i32 @tgt() {
  store atomic i32 1, ptr @x monotonic, align 4
  ret i32 3
}
