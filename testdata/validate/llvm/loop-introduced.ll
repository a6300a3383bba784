; SEQ compares only finite traces, but a program can tell a new endless loop.
; verdict: invalid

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
