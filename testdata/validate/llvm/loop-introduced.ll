; SEQ compares only finite traces, but a new endless loop is not called valid.
; verdict: undecided

define void @src(i1 noundef %c) {
  ret void
}

define void @tgt(i1 noundef %c) {
  br label %loop
loop:
  br i1 %c, label %loop, label %done
done:
  ret void
}
