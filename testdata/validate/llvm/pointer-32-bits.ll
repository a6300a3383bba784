; Pointers may be 32 bits wide.
; verdict: invalid

target datalayout = "p:32:32"

define i32 @src(ptr %p, ptr %q) {
  store i32 1, ptr %p
  store i32 2, ptr %q
  %b = load i32, ptr %p
  ret i32 %b
}

define i32 @tgt(ptr %p, ptr %q) {
  store i32 1, ptr %p
  store i32 2, ptr %q
  ret i32 1
}
