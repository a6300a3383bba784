; Figure 3, (a) to (b), first thread: a read is introduced. That paper must forbid this step to keep the next; SEQ
; differs, and allows it because a racy read is only undefined.
; verdict: valid --model psna --refinement simple
; verdict: valid --model psna --refinement advanced
; verdict: valid --model psir --refinement simple
; verdict: valid --model psir --refinement advanced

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
  %b = load i32, ptr @y
  call void @observe(i32 %b)
  store atomic i32 0, ptr @m release, align 4
  ret void
}
