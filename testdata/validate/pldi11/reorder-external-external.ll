; The reordering table: external, then external. The table forbids it.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

declare void @observe(i32)

define void @src(i32 %v, i32 %w) {
  call void @observe(i32 %v)
  call void @observe(i32 %w)
  ret void
}

define void @tgt(i32 %v, i32 %w) {
  call void @observe(i32 %w)
  call void @observe(i32 %v)
  ret void
}
