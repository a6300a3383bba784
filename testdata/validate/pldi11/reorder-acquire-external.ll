; The reordering table: acquire, then external. The table forbids it.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@y = global i32 0
declare void @observe(i32)

define i32 @src(i32 %w) {
  %a = load atomic i32, ptr @y acquire, align 4
  call void @observe(i32 %w)
  ret i32 %a
}

define i32 @tgt(i32 %w) {
  call void @observe(i32 %w)
  %a = load atomic i32, ptr @y acquire, align 4
  ret i32 %a
}
