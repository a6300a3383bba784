; A fault in the seventh turn needs a higher bound.
; verdict: undecided
; verdict: invalid --unroll 6

define i32 @src(i32 %v) {
  br label %loop
loop:
  %i = phi i32 [ 0, %0 ], [ %next, %loop ]
  %sum = phi i32 [ 0, %0 ], [ %more, %loop ]
  %a = add i32 0, 0
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  %go = icmp ult i32 %next, %v
  br i1 %go, label %loop, label %exit
exit:
  ret i32 %more
}

define i32 @tgt(i32 %v) {
  br label %loop
loop:
  %i = phi i32 [ 0, %0 ], [ %next, %loop ]
  %sum = phi i32 [ 0, %0 ], [ %more, %loop ]
  %late = icmp eq i32 %i, 6
  %a = zext i1 %late to i32
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  %go = icmp ult i32 %next, %v
  br i1 %go, label %loop, label %exit
exit:
  ret i32 %more
}
