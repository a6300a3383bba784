; The reordering table: write, then read of another location. The table allows it.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src(i32 %v) {
  store i32 %v, ptr @y
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt(i32 %v) {
  %b = load i32, ptr @x
  store i32 %v, ptr @y
  ret i32 %b
}
