; Right. All three loads of the source may give the same value.
; verdict: valid

@x = global i32 0

define i32 @src() {
entry:
  br label %l
l:
  %i = phi i32 [ 0, %entry ], [ %n, %l ]
  %v = load atomic i32, ptr @x unordered, align 4
  %n = add i32 %i, 1
  %c = icmp ult i32 %n, 3
  br i1 %c, label %l, label %out
out:
  ret i32 %v
}

define i32 @tgt() {
entry:
  %v = load atomic i32, ptr @x unordered, align 4
  br label %l
l:
  %i = phi i32 [ 0, %entry ], [ %n, %l ]
  %n = add i32 %i, 1
  %c = icmp ult i32 %n, 3
  br i1 %c, label %l, label %out
out:
  ret i32 %v
}
