; Definition 1.4 across an acquire. If the read races, the source stores the undefined value, which anything refines.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define void @src() {
  %a = load i32, ptr @x
  %f = load atomic i32, ptr @y acquire, align 4
  store i32 %a, ptr @x
  ret void
}

define void @tgt() {
  %a = load i32, ptr @x
  %f = load atomic i32, ptr @y acquire, align 4
  ret void
}
