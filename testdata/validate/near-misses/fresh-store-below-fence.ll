; Wrong. The fence and the relaxed store publish the node. A thread that acquires @head reads 1 in the source, and
; races in the target.
; verdict: invalid

@head = global ptr null
declare noalias ptr @malloc(i64) nounwind willreturn memory(inaccessiblemem: readwrite)

define void @src() {
  %n = call ptr @malloc(i64 4)
  store i32 1, ptr %n
  fence release
  store atomic ptr %n, ptr @head monotonic, align 8
  ret void
}

define void @tgt() {
  %n = call ptr @malloc(i64 4)
  fence release
  store i32 1, ptr %n
  store atomic ptr %n, ptr @head monotonic, align 8
  ret void
}
