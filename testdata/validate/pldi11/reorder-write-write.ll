; The reordering table: write, then write of another location. The table allows it.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define void @src(i32 %v, i32 %w) {
  store i32 %v, ptr @y
  store i32 %w, ptr @x
  ret void
}

define void @tgt(i32 %v, i32 %w) {
  store i32 %w, ptr @x
  store i32 %v, ptr @y
  ret void
}
