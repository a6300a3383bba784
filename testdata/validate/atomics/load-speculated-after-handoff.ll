; verdict: invalid
; Another thread may free %p between the release and the acquire. With %c false only the target then reads it.
define i32 @src(ptr noundef %p, ptr noundef %f, i1 noundef %c) {
  %first = load i32, ptr %p
  store atomic i32 1, ptr %f release, align 4
  %s = load atomic i32, ptr %f acquire, align 4
  br i1 %c, label %y, label %n
y:
  %v = load i32, ptr %p
  ret i32 %v
n:
  ret i32 0
}
define i32 @tgt(ptr noundef %p, ptr noundef %f, i1 noundef %c) {
  %first = load i32, ptr %p
  store atomic i32 1, ptr %f release, align 4
  %s = load atomic i32, ptr %f acquire, align 4
  %v = load i32, ptr %p
  %r = select i1 %c, i32 %v, i32 0
  ret i32 %r
}
