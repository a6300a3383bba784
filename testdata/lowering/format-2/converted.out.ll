; ModuleID = 'converted.ll'
source_filename = "converted.ll"
target datalayout = "e-m:e-Fn32-i64:64-i128:128-n32:64-S128-v256:256:256-v512:512:512"
target triple = "powerpc64le-unknown-linux-gnu"

define double @sample(ptr %level, ptr %done) {
  fence acquire
  %byte = load i8, ptr %level, align 1
  %1 = zext i8 %byte to i32
  call void asm sideeffect "cmpw 7,$0,$0; bne- 7,.+4", "r,~{cr7},~{memory}"(i32 %1) #0
  store atomic i32 1, ptr %done monotonic, align 4
  %wide = zext i8 %byte to i32
  %result = sitofp i32 %wide to double
  ret double %result
}

attributes #0 = { nounwind }
