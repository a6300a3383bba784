; Every kind of instruction, flag, constant, attribute and metadata that the lifter lists.
target triple = "x86_64-unknown-linux-gnu"
module asm ".globl outside"

%pair = type { i8, i64 }
%packed = type <{ i8, i32 }>
%hidden = type opaque
$group = comdat largest

@0 = private unnamed_addr constant [3 x i8] c"a\FF\00"
@"odd \01name" = weak_odr hidden global %pair { i8 -1, i64 2 }, section "s", comdat($group), align 4294967296
@local = internal thread_local(initialexec) addrspace(1) externally_initialized global %packed zeroinitializer
@absent = extern_weak global %hidden
@wide = common global i256 0
@wider = appending global [1 x i200] [i200 -3]
@floats = linkonce protected global { half, bfloat, float, float, float, double, x86_fp80, fp128, ppc_fp128 } { half 0xH3C01, bfloat 0xR3F81, float 0x7FF4000000000000, float 0x36A0000000000000, float -1.5, double 0.1, x86_fp80 0xK3FFF8000000000000001, fp128 0xL00000000000000013FFF000000000000, ppc_fp128 0xM3FF00000000000000000000000000001 }
@expressions = dllexport global { ptr, i32, i64, ptr, ptr } { ptr getelementptr inbounds inrange(-8, 16) (i8, ptr @floats, i64 8), i32 trunc (i64 sub nsw (i64 ptrtoint (ptr @0 to i64), i64 ptrtoint (ptr @wide to i64)) to i32), i64 xor (i64 ptrtoint (ptr @0 to i64), i64 1), ptr inttoptr (i64 7 to ptr), ptr blockaddress(@control, %last) } #0
@other = weak alias i8, getelementptr (i8, ptr @floats, i64 1)
@same = alias void (i32), ptr @control

declare noalias noundef nonnull align 8 dereferenceable(8) ptr @allocate(i64 allocalign, i64, ptr allocptr) allocsize(0,1) allockind("realloc,zeroed,aligned") memory(read, argmem: readwrite, inaccessiblemem: write, errnomem: none) "alloc-family"="own"
declare void @result(ptr sret(%pair) writable dead_on_unwind initializes((0, 1), (8, 16)))
declare fastcc range(i8 -3, 4) signext i8 @parameters(ptr byval(%packed) align 2, ptr byref(i8) captures(address_is_null, ret: address, provenance), ptr nest readnone captures(none), float nofpclass(nan ninf) inreg, ptr dereferenceable_or_null(4) writeonly nofree dead_on_return captures(ret: read_provenance), i8 zeroext returned)
declare cc 77 void @marked() convergent mustprogress naked nobuiltin nocallback noduplicate nofree norecurse noreturn nosync nounwind null_pointer_is_valid returns_twice sanitize_thread speculatable sspstrong strictfp willreturn alignstack(16) vscale_range(1,4) "no-builtin-memcpy"
declare i32 @personality(...)

define <2 x i32> @integers(i32 %a, <2 x i32> %v, ptr %p, <2 x ptr> %ps, <vscale x 2 x i8> %s) {
  %1 = add nuw nsw i32 %a, 1
  %2 = sub nsw i32 %1, %a
  %3 = mul nuw i32 %2, -7
  %4 = udiv exact i32 %3, %a
  %5 = sdiv i32 %4, %a
  %6 = urem i32 %5, undef
  %7 = srem i32 %6, poison
  %8 = shl nuw <2 x i32> %v, splat (i32 1)
  %9 = lshr exact i32 %7, 1
  %10 = ashr exact i32 %9, 1
  %11 = and i32 %10, 1
  %12 = or disjoint i32 %11, 2
  %13 = xor i32 %12, 1
  %14 = icmp samesign sle i32 %13, 0
  %15 = trunc nuw nsw i32 %a to i8
  %16 = zext nneg i8 %15 to i128
  %17 = sext <2 x i32> %v to <2 x i64>
  %18 = ptrtoint ptr %p to i64
  %19 = ptrtoaddr ptr %p to i64
  %20 = inttoptr i64 %18 to ptr
  %21 = addrspacecast ptr %p to ptr addrspace(1)
  %22 = bitcast i64 %18 to <8 x i8>
  %23 = getelementptr inbounds nuw [2 x %pair], ptr %p, i32 %a, i64 1, i32 1
  %24 = getelementptr nusw %pair, <2 x ptr> %ps, <2 x i32> %v, <2 x i32> splat (i32 1)
  %25 = getelementptr <vscale x 2 x i8>, ptr %p, i64 1
  %26 = freeze i32 %a
  %27 = insertvalue { i8, [2 x i32] } poison, i32 %a, 1, 1
  %28 = extractvalue { i8, [2 x i32] } %27, 1, 0
  %29 = insertelement <2 x i32> <i32 1, i32 undef>, i32 %a, i8 %15
  %30 = extractelement <2 x i32> %29, i32 1
  %31 = shufflevector <2 x i32> %v, <2 x i32> %29, <3 x i32> <i32 3, i32 poison, i32 0>
  %32 = shufflevector <vscale x 2 x i8> %s, <vscale x 2 x i8> poison, <vscale x 2 x i32> zeroinitializer
  ret <2 x i32> %8
}

define float @floating(float %"a b", i1 %c) {
  %sum = fadd fast float %"a b", 1.0, !fpmath !{float 2.5}
  %1 = fsub reassoc float %sum, %sum
  %2 = fmul nnan float %1, %sum
  %3 = fdiv ninf arcp float %2, %sum
  %4 = frem nsz float %3, %sum
  %5 = fneg contract float %4
  %6 = fcmp afn une float %5, 0.0
  %7 = fpext nnan float %5 to double
  %8 = fptrunc ninf double %7 to half
  %9 = fptoui half %8 to i8
  %10 = fptosi half %8 to i8
  %11 = uitofp nneg i8 %9 to float
  %12 = sitofp i8 %9 to float
  %13 = select nnan i1 %c, float %11, float %12
  %14 = tail call nsz float @llvm.fabs.f32(float %13)
  br label %end
end:
  %15 = phi ninf float [ %14, %0 ]
  ret float %15
}

define void @memory(ptr %p, i64 %n, ...) {
  %1 = alloca %pair, i64 %n, align 32
  %2 = alloca i8, i32 4, addrspace(5)
  call void @llvm.experimental.noalias.scope.decl(metadata !3)
  %3 = load atomic volatile ptr, ptr %p syncscope("agent") acquire, align 8, !nonnull !{}, !noundef !{}, !align !{i64 4}, !dereferenceable !{i64 4}, !dereferenceable_or_null !{i64 8}, !invariant.load !{}, !invariant.group !{}
  %4 = load i8, ptr %p, !range !{i8 -2, i8 1, i8 3, i8 5}, !tbaa !0, !alias.scope !3, !noalias !6, !llvm.access.group !8, !noalias.addrspace !{i32 5, i32 6}
  store atomic ptr %3, ptr %p unordered, align 8, !seqopt.strong !{}, !captures !{!"address"}
  %5 = cmpxchg weak volatile ptr %p, i8 0, i8 1 syncscope("singlethread") acq_rel monotonic
  %6 = atomicrmw volatile usub_sat ptr %p, i8 1 release
  %7 = atomicrmw fminimum ptr %p, float 1.0 seq_cst
  fence syncscope("singlethread") seq_cst
  %8 = va_arg ptr %p, i32
  %9 = inttoptr i64 %n to ptr, !nofree !{}
  call void @llvm.memcpy.p0.p0.i64(ptr %p, ptr %1, i64 8, i1 false), !tbaa.struct !{i64 0, i64 1, !0}
  call void @llvm.assume(i1 true) [ "align"(ptr %p, i64 8), "nonnull"(ptr %p) ]
  call void %p() builtin, !callees !{ptr @marked}
  %10 = call i32 asm sideeffect alignstack inteldialect unwind "nop\0A", "=r,*m"(ptr elementtype(i8) %p)
  musttail call void (ptr, i64, ...) @memory(ptr %p, i64 %n, ...)
  ret void
}

define void @control(i32 %a) personality ptr @personality {
first:
  switch i32 %a, label %loop [ i32 1, label %last
                               i32 -2, label %jump ]
loop:
  br i1 true, label %loop, label %call, !llvm.loop !9
call:
  invoke void @control(i32 0) to label %assembly unwind label %pad
assembly:
  callbr void asm "", "!i"() to label %jump [label %last]
jump:
  indirectbr ptr null, [label %last]
pad:
  %thrown = landingpad { ptr, i32 } cleanup catch ptr @0 filter [0 x ptr] zeroinitializer
  resume { ptr, i32 } %thrown
last:
  unreachable
}

define void @funclets() personality ptr @personality {
  invoke void @funclets() to label %end unwind label %dispatch
dispatch:
  %switch = catchswitch within none [label %handler] unwind label %cleanup
handler:
  %caught = catchpad within %switch [ptr null, i32 64]
  call void @funclets() [ "funclet"(token %caught) ]
  catchret from %caught to label %end
cleanup:
  %pad = cleanuppad within none []
  cleanupret from %pad unwind to caller
end:
  ret void
}

attributes #0 = { "data-section"="d" }

!0 = !{!1, !1, i64 0}
!1 = !{!"char", !2, i64 0}
!2 = !{!"root"}
!3 = !{!4}
!4 = distinct !{!4, !5}
!5 = distinct !{!5}
!6 = !{!7}
!7 = distinct !{!7, !5}
!8 = distinct !{}
!9 = distinct !{!9, !{!"llvm.loop.mustprogress"}, !{!"llvm.loop.unroll.disable"}, !{!"llvm.loop.parallel_accesses", !8}}
