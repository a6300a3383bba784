// It must print "failed 11 of 11, 22" and "failed 22 of 11, 22". It is valid, and has one thread.
// Lowering makes the two stores alike, and the code generator then merges their blocks.
#include <atomic>
#include <cstdio>
std::atomic<int> ready; int state;
[[gnu::noinline]] void f(long item) { if (item < 0) throw 1; }
[[gnu::noinline]] void g(long item) { if (item < -5) throw 2; }
[[gnu::noinline]] void report(const char *what, long v, long a, long b) noexcept { std::printf("%s %ld of %ld, %ld\n", what, v, a, b); }
[[gnu::noinline]] void step(long item, bool c, long a, long b) {
  long v;
  try {
    if (!c) goto other;
    v = a; f(item); ready.store(1, std::memory_order_relaxed);
  join:
    report("done", v, a, b);
    return;
  other:
    v = b; g(item); ready.store(1, std::memory_order_release);
    goto join;
  } catch (int) { report("failed", v, a, b); }
}
int main() { step(-1, true, 11, 22); step(-9, false, 11, 22); }
