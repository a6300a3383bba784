; ModuleID = 'twin-phis.ll'
source_filename = "twin-phis.ll"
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
  br i1 %4, label %5, label %61

5:                                                ; preds = %3
  %6 = getelementptr inbounds nuw i8, ptr %0, i64 8
  br label %7

7:                                                ; preds = %23, %5
  %8 = phi i64 [ 0, %5 ], [ %24, %23 ]
  %9 = load atomic i8, ptr @stop seq_cst, align 1, !range !9, !noundef !10
  %10 = trunc nuw i8 %9 to i1
  br i1 %10, label %61, label %11

11:                                               ; preds = %7
  %12 = load i64, ptr %0, align 8, !tbaa !11
  %13 = load i64, ptr %6, align 8, !tbaa !14
  %14 = getelementptr inbounds nuw i32, ptr %1, i64 %8
  %15 = load i32, ptr %14, align 4, !tbaa !5
  %16 = icmp slt i32 %15, 1
  br i1 %16, label %17, label %19

17:                                               ; preds = %11
  %18 = sext i32 %15 to i64
  invoke void @_Z5flushl(i64 noundef %18)
          to label %36 unwind label %40

19:                                               ; preds = %11
  %20 = xor i64 %13, %12
  %21 = zext nneg i32 %15 to i64
  %22 = add nsw i64 %20, %21
  store i64 %22, ptr %6, align 8, !tbaa !14
  store i64 %22, ptr %0, align 8, !tbaa !11
  br label %54

23:                                               ; preds = %36
  %24 = add nuw nsw i64 %39, 1
  %25 = icmp eq i64 %24, %2
  br i1 %25, label %61, label %7

26:                                               ; preds = %54
  %27 = phi i64 [ %58, %54 ]
  %28 = load atomic i8, ptr @stop seq_cst, align 1, !range !9, !noundef !10
  %29 = trunc nuw i8 %28 to i1
  br i1 %29, label %61, label %30

30:                                               ; preds = %26
  %31 = getelementptr inbounds nuw i32, ptr %1, i64 %27
  %32 = load i32, ptr %31, align 4, !tbaa !5
  %33 = icmp slt i32 %32, 1
  br i1 %33, label %34, label %50

34:                                               ; preds = %30
  %35 = sext i32 %32 to i64
  invoke void @_Z5flushl(i64 noundef %35)
          to label %36 unwind label %40

36:                                               ; preds = %17, %34
  %37 = phi i64 [ %55, %34 ], [ %13, %17 ]
  %38 = phi i64 [ %56, %34 ], [ %12, %17 ]
  %39 = phi i64 [ %27, %34 ], [ %8, %17 ]
  tail call void @_Z6reportPKcll(ptr noundef nonnull @.str.1, i64 noundef %38, i64 noundef %37) #3
  br label %23

40:                                               ; preds = %17, %34
  %41 = phi i64 [ %55, %34 ], [ %13, %17 ]
  %42 = phi i64 [ %56, %34 ], [ %12, %17 ]
  %43 = landingpad { ptr, i32 }
          cleanup
          catch ptr @_ZTIi
  %44 = extractvalue { ptr, i32 } %43, 1
  %45 = tail call i32 @llvm.eh.typeid.for.p0(ptr nonnull @_ZTIi) #3
  %46 = icmp eq i32 %44, %45
  br i1 %46, label %47, label %60

47:                                               ; preds = %40
  %48 = extractvalue { ptr, i32 } %43, 0
  %49 = tail call ptr @__cxa_begin_catch(ptr %48) #3
  tail call void @_Z6reportPKcll(ptr noundef nonnull @.str.2, i64 noundef %42, i64 noundef %41) #3
  tail call void @__cxa_end_catch() #3
  br label %61

50:                                               ; preds = %30
  %51 = xor i64 %55, %56
  %52 = zext nneg i32 %32 to i64
  %53 = add nsw i64 %51, %52
  store i64 %53, ptr %6, align 8, !tbaa !14
  store i64 %53, ptr %0, align 8, !tbaa !11
  br label %54

54:                                               ; preds = %19, %50
  %55 = phi i64 [ %53, %50 ], [ %22, %19 ]
  %56 = phi i64 [ %53, %50 ], [ %22, %19 ]
  %57 = phi i64 [ %27, %50 ], [ %8, %19 ]
  %58 = add nuw nsw i64 %57, 1
  %59 = icmp eq i64 %58, %2
  br i1 %59, label %61, label %26, !llvm.loop !15

60:                                               ; preds = %40
  resume { ptr, i32 } %43

61:                                               ; preds = %23, %7, %54, %47, %26, %3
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
