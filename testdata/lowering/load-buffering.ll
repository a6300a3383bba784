; Each function is one thread. Its comments list the accesses and barriers that llc must emit, in order.

declare void @print(i32)

; armv8: ldr stlr
; armv8 strong: ldr str
; power: lwz lwsync stw
; power strong: lwz stw
define i32 @lb(ptr noalias %x, ptr noalias %y) {
  %a = load atomic i32, ptr %x monotonic, align 4
  store atomic i32 1, ptr %y monotonic, align 4
  ret i32 %a
}

; armv8: ldr stlr
; armv8 strong: ldr str
; power: lwz lwsync stw
; power strong: lwz stw
define void @lb_choice_first(ptr noalias %x, ptr noalias %y) {
  %a = load atomic i32, ptr %y monotonic, align 4
  %set = icmp eq i32 %a, 1
  br i1 %set, label %write, label %done
write:
  store atomic i32 1, ptr %x monotonic, align 4
  br label %done
done:
  ret void
}

; The second thread of LB-CHOICE once it is optimised: the load is plain, and only a later block needs it.
; armv8: ldr stlr
; armv8 strong: ldr str
; power: lwz lwsync stw
; power strong: lwz stw
define void @lb_choice_second(ptr noalias %x, ptr noalias %y, i1 %verbose) {
  %c = load i32, ptr %x
  store atomic i32 1, ptr %y monotonic, align 4
  br i1 %verbose, label %show, label %done
show:
  call void @print(i32 %c)
  br label %done
done:
  ret void
}

; The address is slow to compute, so a scheduler would like to store first.
; armv8: ldr stlr
; armv8 strong: ldr str
; power: lwzx lwsync stw
; power strong: lwzx stw
define i32 @unordered(ptr noalias %x, ptr noalias %y, i64 %i, i64 %j, i32 %v) {
  %index = udiv i64 %i, %j
  %slot = getelementptr i32, ptr %x, i64 %index
  %a = load i32, ptr %slot
  store atomic i32 %v, ptr %y unordered, align 4
  ret i32 %a
}

; armv8: ldr stlr dmb str
; armv8 strong: ldr stlr dmb str
; power: lwz lwsync stw sync stw
; power strong: lwz lwsync stw sync stw
define i32 @own_barriers(ptr noalias %x, ptr noalias %y) {
  %a = load i32, ptr %x
  store atomic i32 1, ptr %y release, align 4
  fence seq_cst
  store atomic i32 2, ptr %y monotonic, align 4
  ret i32 %a
}
