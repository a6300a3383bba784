; A poison flag may go.
; verdict: valid

define ptr @src(ptr %p, i64 %n) {
  %r = getelementptr nuw i32, ptr %p, i64 %n
  ret ptr %r
}

define ptr @tgt(ptr %p, i64 %n) {
  %r = getelementptr i32, ptr %p, i64 %n
  ret ptr %r
}
