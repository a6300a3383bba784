; Example 2.5: a load and a store of one location do not commute.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0

define i32 @src() {
  %a = load i32, ptr @x
  store i32 1, ptr @x
  ret i32 %a
}

define i32 @tgt() {
  store i32 1, ptr @x
  %a = load i32, ptr @x
  ret i32 %a
}
