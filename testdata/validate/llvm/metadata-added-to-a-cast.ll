; A promise counts on any instruction.
; verdict: undecided

define ptr @src(i64 %p) {
  %r = inttoptr i64 %p to ptr
  ret ptr %r
}

define ptr @tgt(i64 %p) {
  %r = inttoptr i64 %p to ptr, !dereferenceable !{i64 4}
  ret ptr %r
}
