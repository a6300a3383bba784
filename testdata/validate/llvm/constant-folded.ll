; A constant keeps its initialiser.
; verdict: valid

@table = constant [2 x i32] [i32 5, i32 6]
@y = global i32 0

define i32 @src() {
  %f = load atomic i32, ptr @y acquire, align 4
  %a = getelementptr i32, ptr @table, i64 1
  %r = load i32, ptr %a
  ret i32 %r
}

define i32 @tgt() {
  %f = load atomic i32, ptr @y acquire, align 4
  ret i32 6
}
