; Definition 1.1 again. With !noundef a racy read is undefined behaviour, as that paper assumes, and SEQ agrees.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src() {
  %a = load i32, ptr @x, !noundef !{}
  %f = load atomic i32, ptr @y acquire, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  %a = load i32, ptr @x, !noundef !{}
  %f = load atomic i32, ptr @y acquire, align 4
  ret i32 %a
}
