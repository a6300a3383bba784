; A poison flag may not come.
; verdict: invalid
; says: the target returns poison

define ptr @src(ptr %p, i64 %n) {
  %r = getelementptr i32, ptr %p, i64 %n
  ret ptr %r
}

define ptr @tgt(ptr %p, i64 %n) {
  %r = getelementptr nuw i32, ptr %p, i64 %n
  ret ptr %r
}
