; ModuleID = 'power.ll'
source_filename = "power.ll"
target datalayout = "e-m:e-Fn32-i64:64-i128:128-n32:64-S128-v256:256:256-v512:512:512"
target triple = "powerpc64le-unknown-linux-gnu"

define i32 @raise(ptr %mark, i32 %level) {
  %old = atomicrmw max ptr %mark, i32 %level release, align 4
  call void asm sideeffect "cmpw 7,$0,$0; bne- 7,.+4", "r,~{cr7},~{memory}"(i32 %old) #0
  ret i32 %old
}

define double @sample(ptr %level, ptr %done) {
  fence acquire
  %both = load i16, ptr %level, align 2
  %1 = zext i16 %both to i32
  call void asm sideeffect "cmpw 7,$0,$0; bne- 7,.+4", "r,~{cr7},~{memory}"(i32 %1) #0
  store atomic i32 1, ptr %done monotonic, align 4
  %low = and i16 %both, 15
  %result = uitofp i16 %low to double
  ret double %result
}

attributes #0 = { nounwind }
