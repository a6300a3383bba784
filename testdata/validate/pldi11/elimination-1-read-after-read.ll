; Definition 1.1: a read after a read.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src() {
  %a = load i32, ptr @x
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr @x
  %r = sub i32 %a, %b
  ret i32 %r
}

define i32 @tgt() {
  %a = load i32, ptr @x
  store atomic i32 1, ptr @y release, align 4
  %r = sub i32 %a, %a
  ret i32 %r
}
