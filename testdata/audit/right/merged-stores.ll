; llc-22 sinks the two last stores into one stlr, which is no second copy of the first store.
target triple = "aarch64-unknown-linux-gnu"
@state = global i64 0
@lock = global i8 0
declare i1 @start()
declare void @finish()

define i1 @begin() {
  store atomic i64 1, ptr @state release, align 8
  %held = atomicrmw xchg ptr @lock, i8 1 seq_cst, align 1
  %ok = call i1 @start()
  br i1 %ok, label %good, label %bad
good:
  call void @finish()
  store atomic i64 2, ptr @state release, align 8
  br label %done
bad:
  store atomic i64 0, ptr @state release, align 8
  br label %done
done:
  %r = phi i1 [ true, %good ], [ false, %bad ]
  call void @finish()
  ret i1 %r
}
