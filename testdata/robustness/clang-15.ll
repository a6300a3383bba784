; ModuleID = 'publish.cpp'
source_filename = "publish.cpp"
target datalayout = "e-m:e-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128"
target triple = "aarch64-unknown-linux-gnu"

%struct.Queue = type { ptr, i32, i32 }

@_ZTV5Queue = dso_local unnamed_addr constant { [3 x ptr] } { [3 x ptr] [ptr null, ptr @_ZTI5Queue, ptr @_ZN5Queue7publishEi] }, align 8
@_ZTVN10__cxxabiv117__class_type_infoE = external global ptr
@_ZTS5Queue = dso_local constant [7 x i8] c"5Queue\00", align 1
@_ZTI5Queue = dso_local constant { ptr, ptr } { ptr getelementptr inbounds (ptr, ptr @_ZTVN10__cxxabiv117__class_type_infoE, i64 2), ptr @_ZTS5Queue }, align 8

@_ZN5QueueC1Ev = dso_local unnamed_addr alias void (ptr), ptr @_ZN5QueueC2Ev

; Function Attrs: argmemonly mustprogress nofree norecurse nosync nounwind willreturn writeonly uwtable
define dso_local void @_ZN5QueueC2Ev(ptr nocapture noundef nonnull writeonly align 8 dereferenceable(16) %0) unnamed_addr #0 align 2 !dbg !10 {
  store ptr getelementptr inbounds ({ [3 x ptr] }, ptr @_ZTV5Queue, i64 0, inrange i32 0, i64 2), ptr %0, align 8, !dbg !13, !tbaa !14
  ret void, !dbg !17
}

; Function Attrs: argmemonly mustprogress nofree norecurse nounwind willreturn uwtable
define dso_local noundef i32 @_ZN5Queue7publishEi(ptr nocapture noundef nonnull align 8 dereferenceable(16) %0, i32 noundef %1) unnamed_addr #1 align 2 !dbg !18 {
  %3 = getelementptr inbounds %struct.Queue, ptr %0, i64 0, i32 1, !dbg !19
  store i32 %1, ptr %3, align 8, !dbg !20, !tbaa !21
  %4 = getelementptr inbounds %struct.Queue, ptr %0, i64 0, i32 2, !dbg !25
  store atomic i32 1, ptr %4 monotonic, align 4, !dbg !26
  %5 = load i32, ptr %3, align 8, !dbg !27, !tbaa !21
  ret i32 %5, !dbg !28
}

attributes #0 = { argmemonly mustprogress nofree norecurse nosync nounwind willreturn writeonly uwtable "frame-pointer"="non-leaf" "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="generic" "target-features"="+neon,+outline-atomics,+v8a" }
attributes #1 = { argmemonly mustprogress nofree norecurse nounwind willreturn uwtable "frame-pointer"="non-leaf" "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="generic" "target-features"="+neon,+outline-atomics,+v8a" }

!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2, !3, !4, !5, !6, !7, !8}
!llvm.ident = !{!9}

!0 = distinct !DICompileUnit(language: DW_LANG_C_plus_plus_14, file: !1, producer: "Debian clang version 15.0.6", isOptimized: true, runtimeVersion: 0, emissionKind: LineTablesOnly, splitDebugInlining: false, nameTableKind: None)
!1 = !DIFile(filename: "publish.cpp", directory: ".", checksumkind: CSK_MD5, checksum: "8ca46ec11937e56f764415f0a731f2b2")
!2 = !{i32 7, !"Dwarf Version", i32 5}
!3 = !{i32 2, !"Debug Info Version", i32 3}
!4 = !{i32 1, !"wchar_size", i32 4}
!5 = !{i32 7, !"PIC Level", i32 2}
!6 = !{i32 7, !"PIE Level", i32 2}
!7 = !{i32 7, !"uwtable", i32 2}
!8 = !{i32 7, !"frame-pointer", i32 1}
!9 = !{!"Debian clang version 15.0.6"}
!10 = distinct !DISubprogram(name: "Queue", scope: !1, file: !1, line: 11, type: !11, scopeLine: 11, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0, retainedNodes: !12)
!11 = !DISubroutineType(types: !12)
!12 = !{}
!13 = !DILocation(line: 11, column: 16, scope: !10)
!14 = !{!15, !15, i64 0}
!15 = !{!"vtable pointer", !16, i64 0}
!16 = !{!"Simple C++ TBAA"}
!17 = !DILocation(line: 11, column: 17, scope: !10)
!18 = distinct !DISubprogram(name: "publish", scope: !1, file: !1, line: 13, type: !11, scopeLine: 13, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0, retainedNodes: !12)
!19 = !DILocation(line: 14, column: 5, scope: !18)
!20 = !DILocation(line: 14, column: 10, scope: !18)
!21 = !{!22, !23, i64 8}
!22 = !{!"_ZTS5Queue", !23, i64 8, !24, i64 12}
!23 = !{!"int", !24, i64 0}
!24 = !{!"omnipotent char", !16, i64 0}
!25 = !DILocation(line: 15, column: 25, scope: !18)
!26 = !DILocation(line: 15, column: 5, scope: !18)
!27 = !DILocation(line: 16, column: 12, scope: !18)
!28 = !DILocation(line: 16, column: 5, scope: !18)
