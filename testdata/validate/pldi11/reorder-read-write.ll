; The reordering table: read, then write of another location. The table allows it.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src(i32 %w) {
  %a = load i32, ptr @y
  store i32 %w, ptr @x
  ret i32 %a
}

define i32 @tgt(i32 %w) {
  store i32 %w, ptr @x
  %a = load i32, ptr @y
  ret i32 %a
}
