; Section 3: late UB may not count on what the environment answers.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0

define void @src(i1 %c) {
  %a = load atomic i32, ptr @x monotonic, align 4
  %one = icmp eq i32 %a, 1
  br i1 %one, label %then, label %else
then:
  %b = udiv i32 1, 0
  ret void
else:
  br label %loop
loop:
  br i1 %c, label %loop, label %done
done:
  ret void
}

define void @tgt(i1 %c) {
  %b = udiv i32 1, 0
  %a = load atomic i32, ptr @x monotonic, align 4
  br label %loop
loop:
  br i1 %c, label %loop, label %done
done:
  ret void
}
