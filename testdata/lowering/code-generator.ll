; What llc -O2 emits for AArch64 with LSE. Without lowering, each function has an access on the wrong side of its atomic.

declare void @use(i64, i64, i64)

; unlowered: str ldr
; release: ldr stlr
; strong: ldr str
define i64 @scheduled_past_unordered(ptr noalias %p, ptr noalias %flag, i64 %v, i64 %i) {
  %index = udiv i64 %v, %i
  %slot = getelementptr i64, ptr %p, i64 %index
  %a = load i64, ptr %slot
  store atomic i64 %v, ptr %flag unordered, align 8
  ret i64 %a
}

; unlowered: str ldp
; release: ldr stlr ldr
; strong: ldr str ldr
define void @paired_past_relaxed(ptr %p, i64 %v) {
  %flag = getelementptr i8, ptr %p, i64 64
  %next = getelementptr i8, ptr %p, i64 8
  %a = load i64, ptr %p
  store atomic i64 %v, ptr %flag monotonic, align 8
  %b = load i64, ptr %next
  call void @use(i64 0, i64 %b, i64 %a)
  ret void
}

; unlowered: stlr ldp
; release: ldr stlr ldr
; strong: ldr stlr ldr
define void @paired_past_release(ptr %p, i64 %v) {
  %flag = getelementptr i8, ptr %p, i64 64
  %next = getelementptr i8, ptr %p, i64 8
  %a = load i64, ptr %p
  store atomic i64 %v, ptr %flag release, align 8
  %b = load i64, ptr %next
  call void @use(i64 0, i64 %b, i64 %a)
  ret void
}

; unlowered: ldaddal ldp
; release: ldr ldaddal ldr
; strong: ldr ldaddal ldr
define void @paired_past_rmw(ptr noalias %p, ptr noalias %flag, i64 %v) {
  %next = getelementptr i8, ptr %p, i64 8
  %a = load i64, ptr %p
  %old = atomicrmw add ptr %flag, i64 %v acq_rel
  %b = load i64, ptr %next
  call void @use(i64 %old, i64 %a, i64 %b)
  ret void
}

; unlowered: stp ldadd
; release: str ldaddl branch str
; strong: str ldadd str
define void @store_paired_above_rmw(ptr noalias %p, ptr noalias %flag, i64 %v, i64 %w, i64 %x) {
  %next = getelementptr i8, ptr %p, i64 8
  store i64 %v, ptr %p
  %old = atomicrmw add ptr %flag, i64 %x monotonic
  store i64 %w, ptr %next
  ret void
}
