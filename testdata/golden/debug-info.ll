; clang's output, with debug info: remarks carry source lines, and debug records follow the values.
source_filename = "mailbox.c"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

@data = external global i32, align 4
@ready = external global i32, align 4
@done = external global i32, align 4
@total = external global i32, align 4

; Function Attrs: nounwind uwtable
define dso_local i32 @publish(i32 noundef %value) #0 !dbg !13 {
entry:
    #dbg_value(i32 %value, !18, !DIExpression(), !19)
  store i32 %value, ptr @data, align 4, !dbg !20, !tbaa !9
  store atomic i32 1, ptr @ready monotonic, align 4, !dbg !21
  %0 = load i32, ptr @data, align 4, !dbg !22, !tbaa !9
  ret i32 %0, !dbg !23
}

; Function Attrs: nounwind uwtable
define dso_local i32 @hand_over(i32 noundef %value) #0 !dbg !24 {
entry:
    #dbg_value(i32 %value, !26, !DIExpression(), !27)
  store i32 %value, ptr @data, align 4, !dbg !28, !tbaa !9
  store atomic i32 1, ptr @ready release, align 4, !dbg !29
  %0 = load atomic i32, ptr @done acquire, align 4, !dbg !30
  %1 = load i32, ptr @data, align 4, !dbg !31, !tbaa !9
  ret i32 %1, !dbg !32
}

; Function Attrs: nounwind uwtable
define dso_local i32 @call(ptr noundef %other) #0 !dbg !33 {
entry:
    #dbg_value(ptr %other, !38, !DIExpression(), !40)
  store i32 1, ptr @total, align 4, !dbg !41, !tbaa !9
  call void @unknown(), !dbg !42
  %0 = load i32, ptr @total, align 4, !dbg !43, !tbaa !9
    #dbg_value(i32 %0, !39, !DIExpression(), !40)
  store i32 2, ptr %other, align 4, !dbg !44, !tbaa !9
  %1 = load i32, ptr @total, align 4, !dbg !45, !tbaa !9
  %add = add nsw i32 %0, %1, !dbg !46
  ret i32 %add, !dbg !47
}

declare !dbg !48 void @unknown() #1

; Function Attrs: nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.start.p0(ptr captures(none)) #2

; Function Attrs: nocallback nofree nosync nounwind willreturn memory(argmem: readwrite)
declare void @llvm.lifetime.end.p0(ptr captures(none)) #2

; Function Attrs: nounwind uwtable
define dso_local void @repeat(i32 noundef %count) #0 !dbg !51 {
entry:
    #dbg_value(i32 %count, !55, !DIExpression(), !58)
    #dbg_value(i32 0, !56, !DIExpression(), !59)
  br label %for.cond, !dbg !60

for.cond:                                         ; preds = %for.inc, %entry
  %i.0 = phi i32 [ 0, %entry ], [ %inc, %for.inc ], !dbg !61
    #dbg_value(i32 %i.0, !56, !DIExpression(), !59)
  %cmp = icmp slt i32 %i.0, %count, !dbg !62
  br i1 %cmp, label %for.body, label %for.cond.cleanup, !dbg !64

for.cond.cleanup:                                 ; preds = %for.cond
  br label %for.end

for.body:                                         ; preds = %for.cond
  %0 = load i32, ptr @data, align 4, !dbg !65, !tbaa !9
  %1 = atomicrmw add ptr @ready, i32 %0 release, align 4, !dbg !66
  br label %for.inc, !dbg !67

for.inc:                                          ; preds = %for.body
  %inc = add nsw i32 %i.0, 1, !dbg !68
    #dbg_value(i32 %inc, !56, !DIExpression(), !59)
  br label %for.cond, !dbg !69, !llvm.loop !70

for.end:                                          ; preds = %for.cond.cleanup
  ret void, !dbg !75
}

attributes #0 = { nounwind uwtable "frame-pointer"="non-leaf-no-reserve" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="generic" }
attributes #1 = { "frame-pointer"="non-leaf-no-reserve" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="generic" }
attributes #2 = { nocallback nofree nosync nounwind willreturn memory(argmem: readwrite) }

!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2, !3, !4, !5, !6, !7, !8}
!llvm.errno.tbaa = !{!9}

!0 = distinct !DICompileUnit(language: DW_LANG_C11, file: !1, isOptimized: true, runtimeVersion: 0, emissionKind: FullDebug, splitDebugInlining: false, nameTableKind: None)
!1 = !DIFile(filename: "mailbox.c", directory: ".", checksumkind: CSK_MD5, checksum: "c881a628313ef9e9ec235e8bd338d180")
!2 = !{i32 7, !"Dwarf Version", i32 5}
!3 = !{i32 2, !"Debug Info Version", i32 3}
!4 = !{i32 1, !"wchar_size", i32 4}
!5 = !{i32 8, !"PIC Level", i32 2}
!6 = !{i32 7, !"PIE Level", i32 2}
!7 = !{i32 7, !"uwtable", i32 2}
!8 = !{i32 7, !"frame-pointer", i32 4}
!9 = !{!10, !10, i64 0}
!10 = !{!"int", !11, i64 0}
!11 = !{!"omnipotent char", !12, i64 0}
!12 = !{!"Simple C/C++ TBAA"}
!13 = distinct !DISubprogram(name: "publish", scope: !1, file: !1, line: 5, type: !14, scopeLine: 5, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0, retainedNodes: !17, keyInstructions: true)
!14 = !DISubroutineType(types: !15)
!15 = !{!16, !16}
!16 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!17 = !{!18}
!18 = !DILocalVariable(name: "value", arg: 1, scope: !13, file: !1, line: 5, type: !16)
!19 = !DILocation(line: 0, scope: !13)
!20 = !DILocation(line: 6, column: 8, scope: !13, atomGroup: 1, atomRank: 1)
!21 = !DILocation(line: 7, column: 3, scope: !13, atomGroup: 2, atomRank: 1)
!22 = !DILocation(line: 8, column: 10, scope: !13, atomGroup: 3, atomRank: 2)
!23 = !DILocation(line: 8, column: 3, scope: !13, atomGroup: 3, atomRank: 1)
!24 = distinct !DISubprogram(name: "hand_over", scope: !1, file: !1, line: 11, type: !14, scopeLine: 11, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0, retainedNodes: !25, keyInstructions: true)
!25 = !{!26}
!26 = !DILocalVariable(name: "value", arg: 1, scope: !24, file: !1, line: 11, type: !16)
!27 = !DILocation(line: 0, scope: !24)
!28 = !DILocation(line: 12, column: 8, scope: !24, atomGroup: 1, atomRank: 1)
!29 = !DILocation(line: 13, column: 3, scope: !24, atomGroup: 2, atomRank: 1)
!30 = !DILocation(line: 14, column: 3, scope: !24, atomGroup: 3, atomRank: 2)
!31 = !DILocation(line: 15, column: 10, scope: !24, atomGroup: 4, atomRank: 2)
!32 = !DILocation(line: 15, column: 3, scope: !24, atomGroup: 4, atomRank: 1)
!33 = distinct !DISubprogram(name: "call", scope: !1, file: !1, line: 18, type: !34, scopeLine: 18, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0, retainedNodes: !37, keyInstructions: true)
!34 = !DISubroutineType(types: !35)
!35 = !{!16, !36}
!36 = !DIDerivedType(tag: DW_TAG_pointer_type, baseType: !16, size: 64)
!37 = !{!38, !39}
!38 = !DILocalVariable(name: "other", arg: 1, scope: !33, file: !1, line: 18, type: !36)
!39 = !DILocalVariable(name: "before", scope: !33, file: !1, line: 21, type: !16)
!40 = !DILocation(line: 0, scope: !33)
!41 = !DILocation(line: 19, column: 9, scope: !33, atomGroup: 1, atomRank: 1)
!42 = !DILocation(line: 20, column: 3, scope: !33)
!43 = !DILocation(line: 21, column: 16, scope: !33, atomGroup: 2, atomRank: 2)
!44 = !DILocation(line: 22, column: 10, scope: !33, atomGroup: 3, atomRank: 1)
!45 = !DILocation(line: 23, column: 19, scope: !33)
!46 = !DILocation(line: 23, column: 17, scope: !33, atomGroup: 5, atomRank: 2)
!47 = !DILocation(line: 23, column: 3, scope: !33, atomGroup: 5, atomRank: 1)
!48 = !DISubprogram(name: "unknown", scope: !1, file: !1, line: 3, type: !49, flags: DIFlagPrototyped, spFlags: DISPFlagOptimized)
!49 = !DISubroutineType(types: !50)
!50 = !{null}
!51 = distinct !DISubprogram(name: "repeat", scope: !1, file: !1, line: 26, type: !52, scopeLine: 26, flags: DIFlagPrototyped | DIFlagAllCallsDescribed, spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: !0, retainedNodes: !54, keyInstructions: true)
!52 = !DISubroutineType(types: !53)
!53 = !{null, !16}
!54 = !{!55, !56}
!55 = !DILocalVariable(name: "count", arg: 1, scope: !51, file: !1, line: 26, type: !16)
!56 = !DILocalVariable(name: "i", scope: !57, file: !1, line: 27, type: !16)
!57 = distinct !DILexicalBlock(scope: !51, file: !1, line: 27, column: 3)
!58 = !DILocation(line: 0, scope: !51)
!59 = !DILocation(line: 0, scope: !57)
!60 = !DILocation(line: 27, column: 8, scope: !57)
!61 = !DILocation(line: 27, scope: !57, atomGroup: 1, atomRank: 1)
!62 = !DILocation(line: 27, column: 21, scope: !63, atomGroup: 2, atomRank: 1)
!63 = distinct !DILexicalBlock(scope: !57, file: !1, line: 27, column: 3)
!64 = !DILocation(line: 27, column: 3, scope: !57, atomGroup: 3, atomRank: 1)
!65 = !DILocation(line: 28, column: 36, scope: !63, atomGroup: 4, atomRank: 2)
!66 = !DILocation(line: 28, column: 5, scope: !63, atomGroup: 4, atomRank: 2)
!67 = !DILocation(line: 28, column: 5, scope: !63, atomGroup: 6, atomRank: 1)
!68 = !DILocation(line: 27, column: 31, scope: !63, atomGroup: 5, atomRank: 2)
!69 = !DILocation(line: 27, column: 3, scope: !63)
!70 = distinct !{!70, !71, !72, !73, !74}
!71 = !DILocation(line: 27, column: 3, scope: !57)
!72 = !DILocation(line: 28, column: 58, scope: !57)
!73 = !{!"llvm.loop.mustprogress"}
!74 = !{!"llvm.loop.unroll.disable"}
!75 = !DILocation(line: 29, column: 1, scope: !51, atomGroup: 7, atomRank: 1)
