; The reordering table: external, then acquire. The table forbids it.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
declare void @observe(i32)

define i32 @src(i32 %v) {
  call void @observe(i32 %v)
  %b = load atomic i32, ptr @x acquire, align 4
  ret i32 %b
}

define i32 @tgt(i32 %v) {
  %b = load atomic i32, ptr @x acquire, align 4
  call void @observe(i32 %v)
  ret i32 %b
}
