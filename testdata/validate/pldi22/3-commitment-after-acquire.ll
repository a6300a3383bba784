; Section 3: a commitment may not be met after an acquire.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0
@z = global i32 0

define void @src(i32 %v, i32 %w) {
  store i32 %v, ptr @x
  store atomic i32 1, ptr @y release, align 4
  %a = load atomic i32, ptr @z acquire, align 4
  store i32 %w, ptr @x
  ret void
}

define void @tgt(i32 %v, i32 %w) {
  store atomic i32 1, ptr @y release, align 4
  %a = load atomic i32, ptr @z acquire, align 4
  store i32 %w, ptr @x
  ret void
}
