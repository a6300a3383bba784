target triple = "x86_64-unknown-linux-gnu"

define void @copy(ptr %from, ptr %to, ptr %data) {
  store i32 1, ptr %data, align 4, !nontemporal !{i32 1}
  %pair = load atomic i128, ptr %from acquire, align 16
  store atomic i128 %pair, ptr %to monotonic, align 16
  ret void
}
