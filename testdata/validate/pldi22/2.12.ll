; Example 2.12: a store does not forward across a release and then an acquire.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced
; says: takes permission for @x away
; says: grants permission for @x

@x = global i32 0
@y = global i32 0
@z = global i32 0

define i32 @src(i32 %u, i32 %v) {
  store i32 %v, ptr @x
  store atomic i32 %u, ptr @y release, align 4
  %a = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt(i32 %u, i32 %v) {
  store i32 %v, ptr @x
  store atomic i32 %u, ptr @y release, align 4
  %a = load atomic i32, ptr @z acquire, align 4
  ret i32 %v
}
