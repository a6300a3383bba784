; Different offsets from one pointer do not overlap.
; verdict: valid

define i32 @src(ptr %p) {
  store i32 1, ptr %p
  %f = getelementptr inbounds {i32, i32}, ptr %p, i64 0, i32 1
  store i32 2, ptr %f
  %b = load i32, ptr %p
  ret i32 %b
}

define i32 @tgt(ptr %p) {
  store i32 1, ptr %p
  %f = getelementptr inbounds {i32, i32}, ptr %p, i64 0, i32 1
  store i32 2, ptr %f
  ret i32 1
}
