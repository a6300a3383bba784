; Definition 1.7 drops the last release of a thread. SEQ differs: atomics must match, and the caller goes on.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@y = global i32 0

define void @src() {
  store atomic i32 1, ptr @y release, align 4
  ret void
}

define void @tgt() {
  ret void
}
