; Wrong. The branch shows only the lowest bit to be defined.
; verdict: undecided
declare i32 @get()
define i32 @src() {
  %v = call i32 @get()
  %b = and i32 %v, 1
  %c = icmp eq i32 %b, 0
  br i1 %c, label %yes, label %no
no:
  ret i32 0
yes:
  ret i32 1
}
define i32 @tgt() {
  %v = call noundef i32 @get()
  %b = and i32 %v, 1
  %c = icmp eq i32 %b, 0
  br i1 %c, label %yes, label %no
no:
  ret i32 0
yes:
  ret i32 1
}
