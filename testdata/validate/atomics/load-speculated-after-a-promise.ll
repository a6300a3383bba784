; The call shows that no other thread has freed the memory.
; verdict: valid
declare void @keep(ptr)
define void @src(ptr %p, ptr %f) {
  store atomic i32 1, ptr %f release, align 4
  call void @keep(ptr dereferenceable(4) %p)
  ret void
}
define void @tgt(ptr %p, ptr %f) {
  store atomic i32 1, ptr %f release, align 4
  %v = load i32, ptr %p, align 1
  call void @keep(ptr dereferenceable(4) %p)
  ret void
}
