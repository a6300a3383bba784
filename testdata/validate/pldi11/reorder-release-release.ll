; The reordering table: release, then release. The table forbids it.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define void @src(i32 %v, i32 %w) {
  store atomic i32 %v, ptr @y release, align 4
  store atomic i32 %w, ptr @x release, align 4
  ret void
}

define void @tgt(i32 %v, i32 %w) {
  store atomic i32 %w, ptr @x release, align 4
  store atomic i32 %v, ptr @y release, align 4
  ret void
}
