; The reordering table: release, then external. The table forbids it.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@y = global i32 0
declare void @observe(i32)

define void @src(i32 %v, i32 %w) {
  store atomic i32 %v, ptr @y release, align 4
  call void @observe(i32 %w)
  ret void
}

define void @tgt(i32 %v, i32 %w) {
  call void @observe(i32 %w)
  store atomic i32 %v, ptr @y release, align 4
  ret void
}
