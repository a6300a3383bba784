; A counter does not stop the environment from keeping a loop spinning.
; verdict: invalid
; verdict: invalid --unroll 1
; says: loops for ever

@x = global i32 0
@y = global i32 0
@z = global i32 0

define void @src() {
  store i32 1, ptr @x
  store atomic i32 1, ptr @y release, align 4
  br label %spin
spin:
  %i = phi i32 [ 0, %0 ], [ %next, %spin ]
  %f = load atomic i32, ptr @z monotonic, align 4
  %next = add i32 %i, 1
  %again = icmp eq i32 %f, 0
  br i1 %again, label %spin, label %done
done:
  store i32 %next, ptr @x
  ret void
}

define void @tgt() {
  store atomic i32 1, ptr @y release, align 4
  br label %spin
spin:
  %i = phi i32 [ 0, %0 ], [ %next, %spin ]
  %f = load atomic i32, ptr @z monotonic, align 4
  %next = add i32 %i, 1
  %again = icmp eq i32 %f, 0
  br i1 %again, label %spin, label %done
done:
  store i32 %next, ptr @x
  ret void
}
