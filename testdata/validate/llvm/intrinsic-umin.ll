; Common intrinsics are modelled.
; verdict: valid

define i32 @src(i32 %v, i32 %w) {
  %a = icmp ult i32 %v, %w
  %r = select i1 %a, i32 %v, i32 %w
  ret i32 %r
}

define i32 @tgt(i32 %v, i32 %w) {
  %r = call i32 @llvm.umin.i32(i32 %v, i32 %w)
  ret i32 %r
}
