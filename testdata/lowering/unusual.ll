; Every write here must become release, and every RMW must get a fake branch.

declare i32 @setjmp(ptr) returns_twice

define void @types(ptr %p, i256 %huge, <2 x float> %pair, <4 x float> %four, ptr addrspace(1) %far) {
  store atomic i256 %huge, ptr %p monotonic, align 32
  %a = atomicrmw xchg ptr %p, i256 %huge monotonic, align 32
  %b = cmpxchg ptr %p, i256 %huge, i256 0 monotonic monotonic, align 32
  %c = atomicrmw fadd ptr %p, <2 x float> %pair monotonic, align 8
  %d = atomicrmw fmax ptr %p, <4 x float> %four monotonic, align 16
  %e = atomicrmw xchg ptr %p, ptr addrspace(1) %far monotonic, align 8
  %f = cmpxchg ptr %p, ptr null, ptr %p monotonic monotonic, align 1
  %g = atomicrmw uinc_wrap ptr %p, i16 9 monotonic, align 1
  %h = atomicrmw usub_sat ptr %p, i8 9 monotonic
  ret void
}

define void @not_optimised(ptr %p) {
  %again = call i32 @setjmp(ptr %p)
  store atomic i32 1, ptr %p unordered, align 4
  ret void
}

define void @unreachable_code(ptr %p) {
  ret void
nowhere:
  %self = getelementptr i8, ptr %self, i64 1
  fence release
  store atomic i32 1, ptr %self monotonic, align 4
  %own = atomicrmw add ptr %p, i32 %own monotonic
  br label %nowhere
}

define available_externally void @inlinable(ptr %p) {
  %old = atomicrmw or ptr %p, i32 0 monotonic
  ret void
}
