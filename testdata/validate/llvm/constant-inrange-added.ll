; The pointer now reaches fewer bytes.
; verdict: undecided

@x = global i32 0

define ptr @src() {
  ret ptr getelementptr (i8, ptr @x, i64 1)
}

define ptr @tgt() {
  ret ptr getelementptr inrange(0, 1) (i8, ptr @x, i64 1)
}
