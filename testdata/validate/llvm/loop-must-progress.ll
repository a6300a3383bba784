; An empty loop that must make progress may go.
; verdict: valid

@x = global i32 0

define void @src(i1 %c) mustprogress {
  br label %loop
loop:
  br i1 %c, label %loop, label %done
done:
  store i32 1, ptr @x
  ret void
}

define void @tgt(i1 %c) mustprogress {
  store i32 1, ptr @x
  ret void
}
