; ModuleID = 'tag.ll'
source_filename = "tag.ll"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

%struct.slot = type { i64, i64, i64 }

@ready = dso_local local_unnamed_addr global i32 1, align 4

; Function Attrs: nofree noinline norecurse nounwind memory(readwrite, argmem: write, inaccessiblemem: none, target_mem0: none, target_mem1: none) uwtable
define dso_local void @wait_then_answer(ptr noundef writeonly captures(none) %0, i64 noundef %1, ptr noundef writeonly captures(none) %2, double noundef %3) local_unnamed_addr #0 {
  %5 = getelementptr inbounds %struct.slot, ptr %0, i64 %1
  %6 = getelementptr inbounds nuw i8, ptr %5, i64 8
  br label %7

7:                                                ; preds = %7, %4
  %8 = phi i64 [ 0, %4 ], [ %9, %7 ]
  %9 = add nuw nsw i64 %8, 1
  %10 = load atomic i32, ptr @ready seq_cst, align 4
  %11 = icmp eq i32 %10, 0
  br i1 %11, label %7, label %12, !llvm.loop !10

12:                                               ; preds = %7
  %13 = getelementptr [24 x i8], ptr %0, i64 %1
  %14 = getelementptr i8, ptr %13, i64 8
  store i64 %9, ptr %14, align 8, !tbaa !12
  store double %3, ptr %2, align 8, !tbaa !15
  ret void
}

attributes #0 = { nofree noinline norecurse nounwind memory(readwrite, argmem: write, inaccessiblemem: none, target_mem0: none, target_mem1: none) uwtable "frame-pointer"="non-leaf-no-reserve" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="generic" "target-features"="+fp-armv8,+neon,+outline-atomics,+v8a,-fmv" }

!llvm.module.flags = !{!0, !1, !2, !3, !4}
!llvm.ident = !{!5}
!llvm.errno.tbaa = !{!6}

!0 = !{i32 1, !"wchar_size", i32 4}
!1 = !{i32 8, !"PIC Level", i32 2}
!2 = !{i32 7, !"PIE Level", i32 2}
!3 = !{i32 7, !"uwtable", i32 2}
!4 = !{i32 7, !"frame-pointer", i32 4}
!5 = !{!"Debian clang version 22.1.8 (1~deb12u1)"}
!6 = !{!7, !7, i64 0}
!7 = !{!"int", !8, i64 0}
!8 = !{!"omnipotent char", !9, i64 0}
!9 = !{!"Simple C/C++ TBAA"}
!10 = distinct !{!10, !11}
!11 = !{!"llvm.loop.mustprogress"}
!12 = !{!13, !14, i64 8}
!13 = !{!"slot", !14, i64 0, !14, i64 8, !14, i64 16}
!14 = !{!"long", !8, i64 0}
!15 = !{!16, !16, i64 0}
!16 = !{!"double", !8, i64 0}
