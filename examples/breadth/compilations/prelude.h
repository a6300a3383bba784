// What the C++ of cpp.rs starts with.
namespace std {
template <class Result, class...> struct coroutine_traits { using promise_type = typename Result::promise_type; };
template <class Promise = void> struct coroutine_handle {
  void *frame;
  static coroutine_handle from_address(void *frame) noexcept { return {frame}; }
  operator coroutine_handle<>() const noexcept { return {frame}; }
};
}

struct Shared {
  virtual ~Shared();
  virtual void visit(long);
  int &next_word() { return next->word; }
  char byte;
  short half;
  int word, lock, users;
  long long wide, data[4];
  __int128 pair;
  double level;
  struct { long long parts[5]; } record;
  Shared *next;
  void *waiter;
};
extern Shared global;
extern thread_local long per_thread;
long work(long);
int lend(int *);

inline Shared &instance() {
  static Shared only;
  return only;
}

// Once this is inlined, no other thread can reach the variable.
static int bump(int *own) { return __atomic_fetch_or(own, 0, __ATOMIC_RELAXED) + __atomic_add_fetch(own, 1, __ATOMIC_ACQ_REL); }

#define EXCHANGE(place, value, weak, success, failure) ({ \
  auto *at = place; \
  __typeof__(*at) expected = x; \
  bool done = __atomic_compare_exchange_n(at, &expected, value, weak, success, failure); \
  x = expected; \
  done; })

struct Lock {
  Shared *shared;
  Lock(Shared *shared) : shared(shared) { while (__atomic_exchange_n(&shared->lock, 1, __ATOMIC_ACQUIRE)) {} }
  ~Lock() { __atomic_store_n(&shared->lock, 0, __ATOMIC_RELEASE); }
};

struct Reference {
  Shared *shared;
  Reference(Shared *shared) : shared(shared) { __atomic_fetch_add(&shared->users, 1, __ATOMIC_RELAXED); }
  ~Reference() {
    if (__atomic_fetch_sub(&shared->users, 1, __ATOMIC_RELEASE) != 1) return;
    __atomic_thread_fence(__ATOMIC_ACQUIRE);
    delete shared;
  }
};

struct Event {
  Shared *shared;
  bool await_ready() noexcept { return __atomic_load_n(&shared->byte, __ATOMIC_ACQUIRE); }
  bool await_suspend(std::coroutine_handle<> self) noexcept {
    return !__atomic_exchange_n(&shared->waiter, self.frame, __ATOMIC_ACQ_REL);
  }
  long await_resume() noexcept { return shared->data[0]; }
};

struct Task {
  struct promise_type {
    long result;
    int state;
    Task get_return_object() { return {this}; }
    Event initial_suspend() { return {&global}; }
    Event final_suspend() noexcept { return {&global}; }
    void return_value(long value) { result = value, __atomic_store_n(&state, 1, __ATOMIC_RELEASE); }
    void unhandled_exception() { __atomic_store_n(&state, 2, __ATOMIC_RELEASE); }
  } *promise;
};
