; Section 3: it may move before a relaxed read.
; verdict: invalid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0

define void @src() {
  %a = load atomic i32, ptr @x monotonic, align 4
  %b = udiv i32 1, 0
  ret void
}

define void @tgt() {
  %b = udiv i32 1, 0
  %a = load atomic i32, ptr @x monotonic, align 4
  ret void
}
