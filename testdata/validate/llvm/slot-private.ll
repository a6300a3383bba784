; No other thread can reach a slot whose address stays here.
; verdict: valid

@y = global i32 0
@z = global i32 0
declare void @observe(i32)

define i32 @src() {
  %p = alloca i32
  store i32 1, ptr %p
  store atomic i32 1, ptr @y release, align 4
  call void @observe(i32 0)
  %a = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr %p
  ret i32 %b
}

define i32 @tgt() {
  %p = alloca i32
  store i32 1, ptr %p
  store atomic i32 1, ptr @y release, align 4
  call void @observe(i32 0)
  %a = load atomic i32, ptr @z acquire, align 4
  ret i32 1
}
