; A phi becomes a select.
; verdict: valid

define i32 @src(i1 %c, i32 %v, i32 %w) {
  br i1 %c, label %then, label %join
then:
  br label %join
join:
  %r = phi i32 [ %v, %then ], [ %w, %0 ]
  ret i32 %r
}

define i32 @tgt(i1 %c, i32 %v, i32 %w) {
  %r = select i1 %c, i32 %v, i32 %w
  ret i32 %r
}
