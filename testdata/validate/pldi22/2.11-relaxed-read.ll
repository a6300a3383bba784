; Example 2.11: a store forwards to a load across one atomic.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src(i32 %v) {
  store i32 %v, ptr @x
  %a = load atomic i32, ptr @y monotonic, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt(i32 %v) {
  store i32 %v, ptr @x
  %a = load atomic i32, ptr @y monotonic, align 4
  ret i32 %v
}
