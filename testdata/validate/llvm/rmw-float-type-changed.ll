; The same bytes are added as another type.
; verdict: undecided

define void @src(ptr %p) {
  %a = atomicrmw fadd ptr %p, <2 x half> zeroinitializer monotonic
  ret void
}

define void @tgt(ptr %p) {
  %a = atomicrmw fadd ptr %p, <2 x bfloat> zeroinitializer monotonic
  ret void
}
