target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-pc-linux-gnu"

%"struct.std::atomic" = type { %"struct.std::__atomic_base" }
%"struct.std::__atomic_base" = type { i8 }

@stop = external dso_local local_unnamed_addr global %"struct.std::atomic", align 1
@_ZTIi = external constant ptr
@.str.1 = external hidden unnamed_addr constant [8 x i8], align 1
@.str.2 = external hidden unnamed_addr constant [7 x i8], align 1

; Function Attrs: mustprogress noinline uwtable
declare dso_local void @_Z5flushl(i64 noundef) local_unnamed_addr #0

; Function Attrs: mustprogress nofree noinline nounwind uwtable
declare dso_local void @_Z6reportPKcll(ptr noundef, i64 noundef, i64 noundef) local_unnamed_addr #1

declare i32 @__gxx_personality_v0(...)

declare ptr @__cxa_begin_catch(ptr) local_unnamed_addr

; Function Attrs: mustprogress noinline uwtable
define dso_local void @_Z4scanP5RangePKil(ptr noundef captures(none) %0, ptr noundef readonly captures(none) %1, i64 noundef %2) local_unnamed_addr #0 personality ptr @__gxx_personality_v0 {
  %4 = icmp sgt i64 %2, 0
  br i1 %4, label %5, label %36

5:                                                ; preds = %3
  %6 = getelementptr inbounds nuw i8, ptr %0, i64 8
  br label %7

7:                                                ; preds = %32, %5
  %8 = phi i64 [ 0, %5 ], [ %33, %32 ]
  %9 = load atomic i8, ptr @stop seq_cst, align 1, !range !9, !noundef !10
  %10 = trunc nuw i8 %9 to i1
  br i1 %10, label %36, label %11

11:                                               ; preds = %7
  %12 = load i64, ptr %0, align 8, !tbaa !11
  %13 = load i64, ptr %6, align 8, !tbaa !14
  %14 = getelementptr inbounds nuw i32, ptr %1, i64 %8
  %15 = load i32, ptr %14, align 4, !tbaa !5
  %16 = icmp slt i32 %15, 1
  br i1 %16, label %17, label %28

17:                                               ; preds = %11
  %18 = sext i32 %15 to i64
  invoke void @_Z5flushl(i64 noundef %18)
          to label %19 unwind label %20

19:                                               ; preds = %17
  tail call void @_Z6reportPKcll(ptr noundef nonnull @.str.1, i64 noundef %12, i64 noundef %13) #3
  br label %32

20:                                               ; preds = %17
  %21 = landingpad { ptr, i32 }
          cleanup
          catch ptr @_ZTIi
  %22 = extractvalue { ptr, i32 } %21, 1
  %23 = tail call i32 @llvm.eh.typeid.for.p0(ptr nonnull @_ZTIi) #3
  %24 = icmp eq i32 %22, %23
  br i1 %24, label %25, label %35

25:                                               ; preds = %20
  %26 = extractvalue { ptr, i32 } %21, 0
  %27 = tail call ptr @__cxa_begin_catch(ptr %26) #3
  tail call void @_Z6reportPKcll(ptr noundef nonnull @.str.2, i64 noundef %12, i64 noundef %13) #3
  tail call void @__cxa_end_catch() #3
  br label %36

28:                                               ; preds = %11
  %29 = xor i64 %13, %12
  %30 = zext nneg i32 %15 to i64
  %31 = add nsw i64 %29, %30
  store i64 %31, ptr %6, align 8, !tbaa !14
  store i64 %31, ptr %0, align 8, !tbaa !11
  br label %32

32:                                               ; preds = %28, %19
  %33 = add nuw nsw i64 %8, 1
  %34 = icmp eq i64 %33, %2
  br i1 %34, label %36, label %7, !llvm.loop !15

35:                                               ; preds = %20
  resume { ptr, i32 } %21

36:                                               ; preds = %32, %25, %7, %3
  ret void
}

; Function Attrs: nounwind memory(none)
declare i32 @llvm.eh.typeid.for.p0(ptr) #2

declare void @__cxa_end_catch() local_unnamed_addr

attributes #0 = { mustprogress noinline uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { mustprogress nofree noinline nounwind uwtable "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #2 = { nounwind memory(none) }
attributes #3 = { nounwind }

!llvm.module.flags = !{!0, !1, !2, !3}
!llvm.ident = !{!4}
!llvm.errno.tbaa = !{!5}

!0 = !{i32 1, !"wchar_size", i32 4}
!1 = !{i32 8, !"PIC Level", i32 2}
!2 = !{i32 7, !"PIE Level", i32 2}
!3 = !{i32 7, !"uwtable", i32 2}
!4 = !{!"Debian clang version 22.1.8 (1~deb12u1)"}
!5 = !{!6, !6, i64 0}
!6 = !{!"int", !7, i64 0}
!7 = !{!"omnipotent char", !8, i64 0}
!8 = !{!"Simple C++ TBAA"}
!9 = !{i8 0, i8 2}
!10 = !{}
!11 = !{!12, !13, i64 0}
!12 = !{!"_ZTS5Range", !13, i64 0, !13, i64 8}
!13 = !{!"long", !7, i64 0}
!14 = !{!12, !13, i64 8}
!15 = distinct !{!15, !16}
!16 = !{!"llvm.loop.mustprogress"}
