; The reordering table: acquire, then acquire. The table forbids it.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src() {
  %a = load atomic i32, ptr @y acquire, align 4
  %b = load atomic i32, ptr @x acquire, align 4
  %r = sub i32 %a, %b
  ret i32 %r
}

define i32 @tgt() {
  %b = load atomic i32, ptr @x acquire, align 4
  %a = load atomic i32, ptr @y acquire, align 4
  %r = sub i32 %a, %b
  ret i32 %r
}
