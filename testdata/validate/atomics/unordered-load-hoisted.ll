; Each turn may read the same write.
; verdict: valid
@x = global i32 0
define i32 @src() {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %n, %loop ]
  %v = load atomic i32, ptr @x unordered, align 4
  %n = add i32 %i, %v
  %c = icmp ult i32 %n, 99
  br i1 %c, label %loop, label %end
end:
  ret i32 %n
}
define i32 @tgt() {
entry:
  %v = load atomic i32, ptr @x unordered, align 4
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %n, %loop ]
  %n = add i32 %i, %v
  %c = icmp ult i32 %n, 99
  br i1 %c, label %loop, label %end
end:
  ret i32 %n
}
