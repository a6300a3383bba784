; Section 3, writes across release: the source is committed to its later write.
; verdict: invalid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define void @src(i32 %v, i32 %w) {
  store atomic i32 %v, ptr @x release, align 4
  store i32 %w, ptr @y
  ret void
}

define void @tgt(i32 %v, i32 %w) {
  store i32 %w, ptr @y
  store atomic i32 %v, ptr @x release, align 4
  ret void
}
