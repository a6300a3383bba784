; A variable index may be 0.
; verdict: invalid

define i32 @src(ptr %p, i64 %n) {
  store i32 1, ptr %p
  %f = getelementptr i32, ptr %p, i64 %n
  store i32 2, ptr %f
  %b = load i32, ptr %p
  ret i32 %b
}

define i32 @tgt(ptr %p, i64 %n) {
  store i32 1, ptr %p
  %f = getelementptr i32, ptr %p, i64 %n
  store i32 2, ptr %f
  ret i32 1
}
