; Alternating values make the cmpxchg fail for ever, so the first store is not dead.
; verdict: invalid

@x = global i32 0
@y = global i32 0
@z = global i32 0

define void @src() {
  store i32 1, ptr @x
  store atomic i32 1, ptr @z release, align 4
  br label %l
l:
  %o = phi i32 [0, %0], [%w, %l]
  %n = add i32 %o, 1
  %a = cmpxchg ptr @y, i32 %o, i32 %n monotonic monotonic
  %w = extractvalue {i32, i1} %a, 0
  %c = extractvalue {i32, i1} %a, 1
  br i1 %c, label %e, label %l
e:
  store i32 2, ptr @x
  ret void
}

define void @tgt() {
  store atomic i32 1, ptr @z release, align 4
  br label %l
l:
  %o = phi i32 [0, %0], [%w, %l]
  %n = add i32 %o, 1
  %a = cmpxchg ptr @y, i32 %o, i32 %n monotonic monotonic
  %w = extractvalue {i32, i1} %a, 0
  %c = extractvalue {i32, i1} %a, 1
  br i1 %c, label %e, label %l
e:
  store i32 2, ptr @x
  ret void
}
