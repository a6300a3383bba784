; Example 2.7: only the written set of a partial trace tells these apart.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced
; says: the target has written @x and the source has not

@x = global i32 0

define void @src(i1 %c) {
  %a = load i32, ptr @x
  %differs = icmp ne i32 %a, 1
  br i1 %differs, label %write, label %rest
write:
  store i32 1, ptr @x
  br label %rest
rest:
  br label %loop
loop:
  br i1 %c, label %loop, label %done
done:
  store i32 2, ptr @x
  ret void
}

define void @tgt(i1 %c) {
  %a = load i32, ptr @x
  %differs = icmp ne i32 %a, 1
  br i1 %differs, label %write, label %rest
write:
  store i32 1, ptr @x
  br label %rest
rest:
  store i32 2, ptr @x
  br label %loop
loop:
  br i1 %c, label %loop, label %done
done:
  ret void
}
