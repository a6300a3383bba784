; The branch goes to the end of the function's text, which is no way out of it.
target triple = "aarch64-unknown-linux-gnu"
define void @f(i32 %value, i1 %is_possible) {
  br i1 %is_possible, label %possible, label %impossible
possible:
  fence seq_cst
  ret void
impossible:
  call void asm sideeffect "cbnz ${0:w}, .+4", "r,~{memory}"(i32 %value)
  unreachable
}
