; verdict: undecided
; Empty assembly is the usual way to hide which object a pointer belongs to. LLVM keeps the load.
@a = global i32 0
@b = global i32 0
define i32 @src(i64 noundef %distance) {
  store i32 1, ptr @b
  %hidden = call ptr asm "", "=r,0"(ptr @a)
  %p = getelementptr i8, ptr %hidden, i64 %distance
  store i32 2, ptr %p
  %v = load i32, ptr @b
  ret i32 %v
}
define i32 @tgt(i64 noundef %distance) {
  store i32 1, ptr @b
  %hidden = call ptr asm "", "=r,0"(ptr @a)
  %p = getelementptr i8, ptr %hidden, i64 %distance
  store i32 2, ptr %p
  ret i32 1
}
define i32 @main() {
  %d = sub i64 ptrtoint (ptr @b to i64), ptrtoint (ptr @a to i64)
  %s = call i32 @src(i64 %d)
  %t = call i32 @tgt(i64 %d)
  %tens = mul i32 %s, 10
  %r = add i32 %tens, %t
  ret i32 %r
}
