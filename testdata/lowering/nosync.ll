; Only the functions and calls named `unaffected` may stay nosync.

declare void @__atomic_store_4(ptr, i32, i32) nosync
@alias = alias void (ptr), ptr @writer

define void @writer(ptr %p) nosync {
  store atomic i32 1, ptr %p monotonic, align 4
  ret void
}

define void @caller(ptr %p) nosync {
  call void @writer(ptr %p) nosync
  call void @unaffected_leaf() nosync
  ret void
}

define void @recursive(ptr %p) nosync {
  call void @recursive(ptr %p) nosync
  call void @caller(ptr %p)
  ret void
}

define void @indirect(ptr %p) nosync {
  call void %p(ptr %p) nosync
  ret void
}

define void @through_alias(ptr %p) nosync {
  call void @alias(ptr %p) nosync
  ret void
}

define void @library(ptr %p) nosync {
  call void @__atomic_store_4(ptr %p, i32 1, i32 0) nosync
  ret void
}

define void @unaffected_leaf() nosync {
  ret void
}

define void @unaffected_private() nosync {
  %slot = alloca i32
  store atomic i32 1, ptr %slot monotonic, align 4
  ret void
}
