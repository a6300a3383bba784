; Definition 1.3: an irrelevant read.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0
@z = global i32 0

define void @src() {
  %f = load atomic i32, ptr @y acquire, align 4
  %a = load i32, ptr @x
  store atomic i32 1, ptr @z release, align 4
  ret void
}

define void @tgt() {
  %f = load atomic i32, ptr @y acquire, align 4
  store atomic i32 1, ptr @z release, align 4
  ret void
}
