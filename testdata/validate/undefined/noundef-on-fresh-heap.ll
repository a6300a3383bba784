; verdict: undecided
; Three bytes of the word were never written, so only the target has undefined behaviour.
declare noalias ptr @malloc(i64) allockind("alloc,uninitialized") allocsize(0)
define i32 @src() {
  %p = call ptr @malloc(i64 4)
  store i8 0, ptr %p
  %word = load i32, ptr %p
  %low = and i32 %word, 255
  %zero = icmp eq i32 %low, 0
  br i1 %zero, label %yes, label %no
yes:
  ret i32 1
no:
  ret i32 2
}
define i32 @tgt() {
  %p = call ptr @malloc(i64 4)
  store i8 0, ptr %p
  %word = load i32, ptr %p, !noundef !{}
  ret i32 1
}
