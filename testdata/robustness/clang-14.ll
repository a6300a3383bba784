; ModuleID = 'publish.cpp'
source_filename = "publish.cpp"
target datalayout = "e-m:e-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128"
target triple = "aarch64-unknown-linux-gnu"

%struct.Queue = type { i32 (...)**, i32, i32 }

@_ZTV5Queue = dso_local unnamed_addr constant { [3 x i8*] } { [3 x i8*] [i8* null, i8* bitcast ({ i8*, i8* }* @_ZTI5Queue to i8*), i8* bitcast (i32 (%struct.Queue*, i32)* @_ZN5Queue7publishEi to i8*)] }, align 8
@_ZTVN10__cxxabiv117__class_type_infoE = external global i8*
@_ZTS5Queue = dso_local constant [7 x i8] c"5Queue\00", align 1
@_ZTI5Queue = dso_local constant { i8*, i8* } { i8* bitcast (i8** getelementptr inbounds (i8*, i8** @_ZTVN10__cxxabiv117__class_type_infoE, i64 2) to i8*), i8* getelementptr inbounds ([7 x i8], [7 x i8]* @_ZTS5Queue, i32 0, i32 0) }, align 8

@_ZN5QueueC1Ev = dso_local unnamed_addr alias void (%struct.Queue*), void (%struct.Queue*)* @_ZN5QueueC2Ev

; Function Attrs: mustprogress nofree norecurse nosync nounwind uwtable willreturn writeonly
define dso_local void @_ZN5QueueC2Ev(%struct.Queue* nocapture noundef nonnull writeonly align 8 dereferenceable(16) %0) unnamed_addr #0 align 2 !dbg !14 {
  %2 = getelementptr inbounds %struct.Queue, %struct.Queue* %0, i64 0, i32 0, !dbg !17
  store i32 (...)** bitcast (i8** getelementptr inbounds ({ [3 x i8*] }, { [3 x i8*] }* @_ZTV5Queue, i64 0, inrange i32 0, i64 2) to i32 (...)**), i32 (...)*** %2, align 8, !dbg !17, !tbaa !18
  ret void, !dbg !21
}

; Function Attrs: mustprogress nofree norecurse nounwind uwtable willreturn
define dso_local noundef i32 @_ZN5Queue7publishEi(%struct.Queue* nocapture noundef nonnull align 8 dereferenceable(16) %0, i32 noundef %1) unnamed_addr #1 align 2 !dbg !22 {
  %3 = getelementptr inbounds %struct.Queue, %struct.Queue* %0, i64 0, i32 1, !dbg !23
  store i32 %1, i32* %3, align 8, !dbg !24, !tbaa !25
  %4 = getelementptr inbounds %struct.Queue, %struct.Queue* %0, i64 0, i32 2, !dbg !29
  store atomic i32 1, i32* %4 monotonic, align 4, !dbg !30
  %5 = load i32, i32* %3, align 8, !dbg !31, !tbaa !25
  ret i32 %5, !dbg !32
}

attributes #0 = { mustprogress nofree norecurse nosync nounwind uwtable willreturn writeonly "frame-pointer"="non-leaf" "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="generic" "target-features"="+neon,+outline-atomics,+v8a" }
attributes #1 = { mustprogress nofree norecurse nounwind uwtable willreturn "frame-pointer"="non-leaf" "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="generic" "target-features"="+neon,+outline-atomics,+v8a" }

!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2, !3, !4, !5, !6, !7, !8, !9, !10, !11, !12}
!llvm.ident = !{!13}

!0 = distinct !DICompileUnit(language: DW_LANG_C_plus_plus_14, file: !1, producer: "Debian clang version 14.0.6", isOptimized: true, runtimeVersion: 0, emissionKind: LineTablesOnly, splitDebugInlining: false, nameTableKind: None)
!1 = !DIFile(filename: "publish.cpp", directory: ".", checksumkind: CSK_MD5, checksum: "8ca46ec11937e56f764415f0a731f2b2")
!2 = !{i32 7, !"Dwarf Version", i32 5}
!3 = !{i32 2, !"Debug Info Version", i32 3}
!4 = !{i32 1, !"wchar_size", i32 4}
!5 = !{i32 1, !"branch-target-enforcement", i32 0}
!6 = !{i32 1, !"sign-return-address", i32 0}
!7 = !{i32 1, !"sign-return-address-all", i32 0}
!8 = !{i32 1, !"sign-return-address-with-bkey", i32 0}
!9 = !{i32 7, !"PIC Level", i32 2}
!10 = !{i32 7, !"PIE Level", i32 2}
!11 = !{i32 7, !"uwtable", i32 1}
!12 = !{i32 7, !"frame-pointer", i32 1}
!13 = !{!"Debian clang version 14.0.6"}
!14 = distinct !DISubprogram(name: "Queue", scope: !1, file: !1, line: 11, type: !15, scopeLine: 11, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0, retainedNodes: !16)
!15 = !DISubroutineType(types: !16)
!16 = !{}
!17 = !DILocation(line: 11, column: 16, scope: !14)
!18 = !{!19, !19, i64 0}
!19 = !{!"vtable pointer", !20, i64 0}
!20 = !{!"Simple C++ TBAA"}
!21 = !DILocation(line: 11, column: 17, scope: !14)
!22 = distinct !DISubprogram(name: "publish", scope: !1, file: !1, line: 13, type: !15, scopeLine: 13, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0, retainedNodes: !16)
!23 = !DILocation(line: 14, column: 5, scope: !22)
!24 = !DILocation(line: 14, column: 10, scope: !22)
!25 = !{!26, !27, i64 8}
!26 = !{!"_ZTS5Queue", !27, i64 8, !28, i64 12}
!27 = !{!"int", !28, i64 0}
!28 = !{!"omnipotent char", !20, i64 0}
!29 = !DILocation(line: 15, column: 25, scope: !22)
!30 = !DILocation(line: 15, column: 5, scope: !22)
!31 = !DILocation(line: 16, column: 12, scope: !22)
!32 = !DILocation(line: 16, column: 5, scope: !22)
