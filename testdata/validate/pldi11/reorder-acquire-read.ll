; The reordering table: acquire, then read. The table forbids it.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src() {
  %a = load atomic i32, ptr @y acquire, align 4
  %b = load i32, ptr @x
  %r = sub i32 %a, %b
  ret i32 %r
}

define i32 @tgt() {
  %b = load i32, ptr @x
  %a = load atomic i32, ptr @y acquire, align 4
  %r = sub i32 %a, %b
  ret i32 %r
}
