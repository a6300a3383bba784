; The reordering table: read, then read of another location. The table allows it.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src() {
  %a = load i32, ptr @y
  %b = load i32, ptr @x
  %r = sub i32 %a, %b
  ret i32 %r
}

define i32 @tgt() {
  %b = load i32, ptr @x
  %a = load i32, ptr @y
  %r = sub i32 %a, %b
  ret i32 %r
}
