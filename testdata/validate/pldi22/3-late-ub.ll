; Section 3, late UB: a store may move before a relaxed read.
; verdict: invalid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src(i32 %v) {
  %a = load atomic i32, ptr @x monotonic, align 4
  store i32 %v, ptr @y
  ret i32 %a
}

define i32 @tgt(i32 %v) {
  store i32 %v, ptr @y
  %a = load atomic i32, ptr @x monotonic, align 4
  ret i32 %a
}
