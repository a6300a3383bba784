// Idioms that race on a plain variable, each for several types of it and several ways to synchronise. See scheduler.c.
#include <pthread.h>
#include <semaphore.h>

extern "C" void race(const char *, const char *, const char *, long (*)(void *), long (*)(void *));

#define LOAD(x, order) __atomic_load_n(&x, __ATOMIC_##order)
#define STORE(x, v, order) __atomic_store_n(&x, v, __ATOMIC_##order)
#define ADD(x, order) __atomic_fetch_add(&x, 1, __ATOMIC_##order)
#define FENCE(order) __atomic_thread_fence(__ATOMIC_##order)
#define ROLLED _Pragma("nounroll")

template <class T> struct Shared {
  T plain, other;
  long work;
  int atomic, version, stop, lock;
  pthread_mutex_t mutex;
  sem_t semaphore;
};

// It has no atomic. The test makes a thread give way there, as a signal handler or another core would cut in.
long computed;
extern "C" __attribute__((noinline)) void compute() { computed = computed * 3 + 1; }

#define WAY(name, entering, leaving) \
  struct name { \
    static constexpr const char *text = #name; \
    static void enter(auto &s) { entering; } \
    static void leave(auto &s) { leaving; } \
  };
WAY(AcquireLoad, LOAD(s.atomic, ACQUIRE), )
WAY(RelaxedLoad, LOAD(s.atomic, RELAXED), FENCE(ACQUIRE))
WAY(ReleaseStore, STORE(s.atomic, 1, RELEASE), )
WAY(ReleaseAdd, ADD(s.atomic, RELEASE), )
WAY(AcquireAdd, ADD(s.atomic, ACQUIRE), )
WAY(FullFence, FENCE(SEQ_CST), )
WAY(SignalFence, __atomic_signal_fence(__ATOMIC_SEQ_CST), )
WAY(Call, compute(), )
WAY(Wait, sem_wait(&s.semaphore), )
WAY(Post, sem_post(&s.semaphore), )
WAY(Mutex, pthread_mutex_lock(&s.mutex), pthread_mutex_unlock(&s.mutex))
WAY(SpinLock, while (__atomic_exchange_n(&s.lock, 1, __ATOMIC_ACQUIRE)) {}, STORE(s.lock, 0, RELEASE))

#define SYNC (Way::enter(s), Way::leave(s))
#define IDIOM(name, one, two) \
  template <class T, class Way> struct name { \
    static constexpr const char *text = #name; \
    static long first(Shared<T> &s) { one } \
    static long second(Shared<T> &s) { two } \
  };
#define BLOCK(...) __VA_ARGS__
#define RAISE BLOCK(SYNC; SYNC; s.plain = 1; SYNC; return 0;)

IDIOM(StopFlag, while (!s.plain) { SYNC; s.work++; } return s.work;, RAISE)
IDIOM(FlagJustCleared, s.plain = 0; while (!s.plain) SYNC; return 1;, RAISE)
IDIOM(FlagInCountedLoop, long i = 0; ROLLED for (; i < 30 && !s.plain; i++) SYNC; return i;, RAISE)
IDIOM(PauseFlag, ROLLED for (int i = 0; i < 30; i++) { SYNC; if (s.plain) s.work += i; } return s.work;, RAISE)
IDIOM(AwaitedChange, T old = s.plain; SYNC; while (s.plain == old) SYNC; return 1;, RAISE)
IDIOM(DoubleCheck,
      long made = 0; if (!s.plain) { Way::enter(s); if (!s.plain) { made = ++s.work; s.plain = 1; } Way::leave(s); } return made;,
      return first(s);)
IDIOM(OptimisticRead, T old = s.plain; Way::enter(s); bool same = s.plain == old; Way::leave(s); return same;, RAISE)
IDIOM(HazardPointer,
      BLOCK(T seen; long turns = 0; do { seen = s.plain; SYNC; turns++; } while (seen != s.plain); return 2 * turns + seen;),
      RAISE)
IDIOM(SplitterLock, s.plain = 0; SYNC; return s.plain == 0 ? 5 : 7;, RAISE)
IDIOM(SeqlockReader,
      BLOCK(int before; T a, b;
            do { before = LOAD(s.version, ACQUIRE); a = s.plain, b = s.other; FENCE(ACQUIRE); }
            while (before & 1 || before != LOAD(s.version, RELAXED));
            return before + 10 * a + 100 * b;),
      BLOCK(ADD(s.version, SEQ_CST); s.plain = 1; SYNC; s.other = 1; ADD(s.version, SEQ_CST); return 0;))
IDIOM(PlainVersion,
      s.plain = 1; FENCE(RELEASE); s.work = 5; FENCE(RELEASE); s.plain = 0; return 0;,
      SYNC; return s.plain;)
IDIOM(Request,
      s.plain = 1; while (!LOAD(s.stop, ACQUIRE)) {} s.plain = 0; return 1;,
      while (!s.plain) SYNC; STORE(s.stop, 1, RELEASE); return 1;)
IDIOM(Heartbeat,
      while (!LOAD(s.stop, ACQUIRE)) s.work++; return 1;,
      while (s.work < 3) SYNC; STORE(s.stop, 1, RELEASE); return 1;)
IDIOM(Retry,
      BLOCK(int old = LOAD(s.version, RELAXED);
            while (!__atomic_compare_exchange_n(&s.version, &old, old + 10 * s.plain, 0, __ATOMIC_ACQUIRE, __ATOMIC_ACQUIRE)) {}
            return LOAD(s.version, RELAXED);),
      s.plain = 1; ADD(s.version, RELEASE); SYNC; return 0;)
IDIOM(SampleUntilStop,
      BLOCK(T last; do last = s.plain; while (!LOAD(s.stop, ACQUIRE)); return last;),
      s.plain = 1; SYNC; SYNC; STORE(s.stop, 1, RELEASE); return 0;)
#define WATCH SYNC; return s.plain;
IDIOM(Clock, T before = s.plain; SYNC; return s.plain - before;, RAISE)
IDIOM(BusyMark, s.plain = 1; SYNC; s.plain = 0; return 0;, WATCH)
IDIOM(RunningMark, s.plain = 1; ROLLED for (int i = 0; i < 4; i++) SYNC; s.plain = 0; return 0;, WATCH)
IDIOM(Waiters, s.work++; SYNC; s.work--; return 0;, SYNC; return s.work;)
IDIOM(Progress,
      ROLLED for (long i = 0; i < 9 && !LOAD(s.stop, ACQUIRE); i++) s.work = i; return 0;,
      SYNC; SYNC; return s.work;)
IDIOM(FinalProgress,
      ROLLED for (long i = 0; i < 9 && !LOAD(s.stop, ACQUIRE); i++) s.work = i; s.work = 9; return 0;,
      SYNC; SYNC; return s.work;)
IDIOM(State,
      s.work = 1; ROLLED for (int i = 0; i < 4 && !LOAD(s.stop, ACQUIRE); i++) s.other = i; s.work = 2; return 0;,
      SYNC; return s.work;)
IDIOM(RaisedAgain, s.plain = 1; SYNC; s.plain = 1; return 0;, s.plain = 0; SYNC; SYNC; return s.plain ? 5 : 7;)
IDIOM(Watchdog,
      long alarms = 0; while (!LOAD(s.stop, RELAXED)) { SYNC; alarms += ++s.work > 2; } return alarms;,
      ROLLED for (int i = 0; i < 4; i++) { s.work = 0; FENCE(SEQ_CST); } STORE(s.stop, 1, RELAXED); return 0;)
IDIOM(Budget, long turns = 0; for (s.work = 40; --s.work > 0; turns++) SYNC; return turns;, SYNC; SYNC; s.work = 0; return 0;)

template <class T, class... Ways> struct Product {
  template <template <class, class> class... Idioms> static void run(const char *type) { (each<Idioms>(type), ...); }
  template <template <class, class> class Idiom> static void each(const char *type) {
    (race(Idiom<T, Ways>::text, type, Ways::text,
          [](void *s) { return Idiom<T, Ways>::first(*static_cast<Shared<T> *>(s)); },
          [](void *s) { return Idiom<T, Ways>::second(*static_cast<Shared<T> *>(s)); }),
     ...);
  }
};

template <class T> void run(const char *type) {
  Product<T, AcquireLoad, RelaxedLoad, ReleaseStore, ReleaseAdd, AcquireAdd, FullFence, SignalFence, Call, Wait, Post, Mutex,
          SpinLock>::
      template run<StopFlag, FlagJustCleared, FlagInCountedLoop, PauseFlag, AwaitedChange, DoubleCheck, OptimisticRead,
                   HazardPointer, SplitterLock, SeqlockReader, PlainVersion, Request, Heartbeat, Retry, SampleUntilStop,
                   Clock, BusyMark, RunningMark, Waiters, Progress, FinalProgress, State, RaisedAgain, Watchdog, Budget>(type);
}

int main() { run<bool>("bool"), run<long>("long"); }
