; The ldp only guesses the first value for the casp loop, which is a whole RMW.
target triple = "aarch64-unknown-linux-gnu"

define i128 @peek(ptr %pair) "target-cpu"="neoverse-v2" {
  %old = atomicrmw or ptr %pair, i128 0 monotonic, align 16
  ret i128 %old
}
