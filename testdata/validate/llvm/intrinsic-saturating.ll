; A guarded subtraction saturates.
; verdict: valid

define i32 @src(i32 %a, i32 %b) {
  %s = sub i32 %a, %b
  %c = icmp ugt i32 %a, %b
  %r = select i1 %c, i32 %s, i32 0
  ret i32 %r
}

define i32 @tgt(i32 %a, i32 %b) {
  %r = call i32 @llvm.usub.sat.i32(i32 %a, i32 %b)
  ret i32 %r
}
