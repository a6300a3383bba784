; verdict: invalid
@data = global i32 0
@lock = global i32 0
define i32 @src() !dbg !4 {
  %a = load i32, ptr @data
  %t = cmpxchg ptr @lock, i32 0, i32 1 monotonic acquire, !dbg !5
  %b = load i32, ptr @data
  %r = add i32 %a, %b
  ret i32 %r, !dbg !5
}
define i32 @tgt() !dbg !6 {
  %a = load i32, ptr @data
  %t = cmpxchg ptr @lock, i32 0, i32 1 monotonic acquire, !dbg !7
  %r = add i32 %a, %a
  ret i32 %r, !dbg !7
}
!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2}
!0 = distinct !DICompileUnit(language: DW_LANG_C11, file: !1, emissionKind: LineTablesOnly)
!1 = !DIFile(filename: "a.c", directory: ".")
!2 = !{i32 2, !"Debug Info Version", i32 3}
!3 = !DISubroutineType(types: !{})
!4 = distinct !DISubprogram(name: "src", file: !1, line: 1, type: !3, spFlags: DISPFlagDefinition, unit: !0)
!5 = !DILocation(line: 2, scope: !4)
!6 = distinct !DISubprogram(name: "tgt", file: !1, line: 1, type: !3, spFlags: DISPFlagDefinition, unit: !0)
!7 = !DILocation(line: 2, scope: !6)
