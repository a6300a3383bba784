; One that never acquires lets a load forward.
; verdict: valid

@x = global i32 0
@z = global i32 0

define i32 @src() {
  %a = load i32, ptr @x
  %t = cmpxchg weak ptr @z, i32 0, i32 1 release monotonic
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  %a = load i32, ptr @x
  %t = cmpxchg weak ptr @z, i32 0, i32 1 release monotonic
  ret i32 %a
}
