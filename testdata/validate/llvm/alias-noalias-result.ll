; A noalias result is out of reach until it is exposed.
; verdict: valid

declare noalias ptr @make()
@y = global i32 0
@z = global i32 0

define i32 @src(ptr %q) {
  %p = call ptr @make()
  store i32 1, ptr %p
  store i32 2, ptr %q
  store atomic i32 1, ptr @y release, align 4
  %a = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr %p
  ret i32 %b
}

define i32 @tgt(ptr %q) {
  %p = call ptr @make()
  store i32 1, ptr %p
  store i32 2, ptr %q
  store atomic i32 1, ptr @y release, align 4
  %a = load atomic i32, ptr @z acquire, align 4
  ret i32 1
}
