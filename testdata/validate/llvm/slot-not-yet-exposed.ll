; Nor one whose address leaves only later.
; verdict: valid

@y = global i32 0
@z = global i32 0

define i32 @src(ptr %q) {
  %p = alloca i32
  store i32 1, ptr %p
  store atomic i32 1, ptr @y release, align 4
  %a = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr %p
  store ptr %p, ptr %q
  ret i32 %b
}

define i32 @tgt(ptr %q) {
  %p = alloca i32
  store i32 1, ptr %p
  store atomic i32 1, ptr @y release, align 4
  %a = load atomic i32, ptr @z acquire, align 4
  store ptr %p, ptr %q
  ret i32 1
}
