; Section 3: nor after a loop that the environment can keep spinning.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0
@z = global i32 0

define void @src(i32 %v, i32 %w) {
  store i32 %v, ptr @x
  store atomic i32 1, ptr @y release, align 4
  br label %spin
spin:
  %flag = load atomic i32, ptr @z monotonic, align 4
  %again = icmp eq i32 %flag, 0
  br i1 %again, label %spin, label %done
done:
  store i32 %w, ptr @x
  ret void
}

define void @tgt(i32 %v, i32 %w) {
  store atomic i32 1, ptr @y release, align 4
  br label %spin
spin:
  %flag = load atomic i32, ptr @z monotonic, align 4
  %again = icmp eq i32 %flag, 0
  br i1 %again, label %spin, label %done
done:
  store i32 %w, ptr @x
  ret void
}
