; Example 2.6: a conditional store may not become unconditional.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced
; says: the target has written @x and the source has not

@x = global i32 0

define void @src(i32 %v) {
  %a = load i32, ptr @x
  %differs = icmp ne i32 %a, %v
  br i1 %differs, label %write, label %rest
write:
  store i32 %v, ptr @x
  br label %rest
rest:
  ret void
}

define void @tgt(i32 %v) {
  %a = load i32, ptr @x
  store i32 %v, ptr @x
  ret void
}
