; Any other may not.
; verdict: invalid

@x = global i32 0

define void @src(i1 %c) {
  br label %loop
loop:
  br i1 %c, label %loop, label %done
done:
  store i32 1, ptr @x
  ret void
}

define void @tgt(i1 %c) {
  store i32 1, ptr @x
  ret void
}
