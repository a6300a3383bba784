; Example 3.1: anything may be put in front of undefined behaviour.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define void @src() {
  %a = load atomic i32, ptr @x monotonic, align 4
  %one = icmp eq i32 %a, 1
  br i1 %one, label %then, label %else
then:
  %b = udiv i32 1, 0
  %d = load atomic i32, ptr @x acquire, align 4
  ret void
else:
  store atomic i32 1, ptr @y monotonic, align 4
  ret void
}

define void @tgt() {
  %a = load atomic i32, ptr @x monotonic, align 4
  %one = icmp eq i32 %a, 1
  br i1 %one, label %then, label %else
then:
  store atomic i32 1, ptr @y monotonic, align 4
  %b = udiv i32 1, 0
  %d = load atomic i32, ptr @x acquire, align 4
  ret void
else:
  store atomic i32 1, ptr @y monotonic, align 4
  ret void
}
