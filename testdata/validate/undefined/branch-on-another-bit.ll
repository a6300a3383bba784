; Wrong. The branch shows only the lowest bit to be defined.
; verdict: undecided
define i32 @src(i32 %v) {
  %b = and i32 %v, 1
  %c = icmp eq i32 %b, 0
  br i1 %c, label %yes, label %no
no:
  ret i32 0
yes:
  ret i32 1
}
define i32 @tgt(i32 %v) {
  %b = and i32 %v, 1
  %c = icmp eq i32 %b, 0
  br i1 %c, label %yes, label %no
no:
  ret i32 0
yes:
  %n = icmp slt i32 %v, 0
  br i1 %n, label %one, label %two
one:
  ret i32 1
two:
  ret i32 1
}
