; Figure 3, (a) to (c): the two steps together are wrong in both papers.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0
@m = global i32 0
declare void @observe(i32)

define void @src() {
  %held = atomicrmw xchg ptr @m, i32 1 acquire
  store i32 1, ptr @x
  %b = load i32, ptr @y
  call void @observe(i32 %b)
  store atomic i32 0, ptr @m release, align 4
  ret void
}

define void @tgt() {
  %r = load i32, ptr @y
  %held = atomicrmw xchg ptr @m, i32 1 acquire
  store i32 1, ptr @x
  call void @observe(i32 %r)
  store atomic i32 0, ptr @m release, align 4
  ret void
}
