; Example 2.7: a load may move before a loop that may never end.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0

define i32 @src(i1 %c) {
  br label %loop
loop:
  br i1 %c, label %loop, label %done
done:
  %a = load i32, ptr @x
  ret i32 %a
}

define i32 @tgt(i1 %c) {
  %a = load i32, ptr @x
  br label %loop
loop:
  br i1 %c, label %loop, label %done
done:
  ret i32 %a
}
