; The delay changes on each turn, but steers nothing.
; verdict: invalid

@x = global i32 0
@y = global i32 0
@z = global i32 0

define void @src() {
  store i32 1, ptr @x
  store atomic i32 1, ptr @z release, align 4
  br label %l
l:
  %i = phi i32 [1, %0], [%j, %l]
  %k = shl i32 %i, 1
  %j = call i32 @llvm.umin.i32(i32 %k, i32 1024)
  %a = load atomic i32, ptr @y monotonic, align 4
  %c = icmp eq i32 %a, 0
  br i1 %c, label %l, label %e
e:
  store i32 2, ptr @x
  ret void
}

define void @tgt() {
  store atomic i32 1, ptr @z release, align 4
  br label %l
l:
  %i = phi i32 [1, %0], [%j, %l]
  %k = shl i32 %i, 1
  %j = call i32 @llvm.umin.i32(i32 %k, i32 1024)
  %a = load atomic i32, ptr @y monotonic, align 4
  %c = icmp eq i32 %a, 0
  br i1 %c, label %l, label %e
e:
  store i32 2, ptr @x
  ret void
}
