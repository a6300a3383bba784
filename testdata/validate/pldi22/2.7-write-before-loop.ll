; Example 2.7: a store may not move before a loop that may never end.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0

define void @src(i1 %c, i32 %v) {
  br label %loop
loop:
  br i1 %c, label %loop, label %done
done:
  store i32 %v, ptr @x
  ret void
}

define void @tgt(i1 %c, i32 %v) {
  store i32 %v, ptr @x
  br label %loop
loop:
  br i1 %c, label %loop, label %done
done:
  ret void
}
