; The reordering table: acquire, then release. The table forbids it.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src(i32 %w) {
  %a = load atomic i32, ptr @y acquire, align 4
  store atomic i32 %w, ptr @x release, align 4
  ret i32 %a
}

define i32 @tgt(i32 %w) {
  store atomic i32 %w, ptr @x release, align 4
  %a = load atomic i32, ptr @y acquire, align 4
  ret i32 %a
}
