; verdict: invalid
; Two conditional atomic stores become one plain store, which races with an atomic reader. LLVM 22 does this in SimplifyCFG.
define void @src(ptr noundef %p, i1 noundef %a, i1 noundef %b) {
  br i1 %a, label %one, label %mid
one:
  store atomic i32 1, ptr %p unordered, align 4
  br label %mid
mid:
  br i1 %b, label %two, label %end
two:
  store atomic i32 2, ptr %p unordered, align 4
  br label %end
end:
  ret void
}
define void @tgt(ptr noundef %p, i1 noundef %a, i1 noundef %b) {
  %v = select i1 %b, i32 2, i32 1
  %any = or i1 %a, %b
  br i1 %any, label %put, label %end
put:
  store i32 %v, ptr %p, align 4
  br label %end
end:
  ret void
}
