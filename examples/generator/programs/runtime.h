// What every generated program includes. It is valid as C and as C++.
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <setjmp.h>
#include <threads.h>

typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned u32;
typedef unsigned long u64;
typedef float f32;
typedef double f64;
typedef void *pointer;
typedef u32 vector __attribute__((vector_size(16), aligned(8), may_alias));
typedef u64 task(void *, void *, void *, unsigned mode);

struct inner { u32 key; u16 tag; u16 bits : 11, rest : 5; };
struct fields { u32 count; f32 level; struct inner inner; f64 sum; void *link; };
union cell { u8 as_u8[8]; u16 as_u16[4]; u32 as_u32[2]; u64 as_u64[1]; f32 as_f32[2]; f64 as_f64[1]; pointer as_pointer[1]; };
struct locks { pthread_mutex_t mutex; mtx_t mtx; pthread_rwlock_t rwlock; pthread_spinlock_t spin; int own; sem_t semaphore; };
struct control {
  u8 stop;
  u64 progress;
  struct locks locks;
  sem_t empty, full;
  pthread_mutex_t ceiling;
  // The rest hands a call to the other thread.
  int busy;
  task *callee;
  void *arguments[3];
  u64 mode, result;
  struct locks handover;
  sem_t request, reply;
};
struct record { struct fields fields; struct control control; };
struct program { u64 seed; unsigned mode; u64 (*entry)(unsigned mode); };

#ifdef __cplusplus
extern "C" {
#endif
extern const struct program programs[];
extern const struct timespec long_ago;
extern const u8 table[8];
extern u32 entries, calls;
extern __thread jmp_buf *handler;
void prepare(struct control *);
void start_other_thread(void);
u64 digest(const void *, u64 length);
void *pass_through(void *);
u64 call_back(task *, void *, void *, void *, unsigned mode);
void *map_page(void);
void set_accessible(void *page, int);
// Sleeps a little and gives 0. Being `const`, it is no barrier to the compiler or to seqopt.
u64 give_way(u64 attempt) __attribute__((const));
#ifdef __cplusplus
}
#endif

enum { RELAXED = __ATOMIC_RELAXED, ACQUIRE = __ATOMIC_ACQUIRE, RELEASE = __ATOMIC_RELEASE, ACQ_REL = __ATOMIC_ACQ_REL, SEQ_CST = __ATOMIC_SEQ_CST };
#define NOINLINE __attribute__((noinline))
#define UNHOOKED __attribute__((no_instrument_function))
#define MIX(value) (h = h * 33 + (u64)(value))
#define AT(base, bytes) ((void *)((u8 *)(base) + (bytes)))
#define ELEMENT(base, stride) ((void *)((u8(*)[stride])(base) + (mode >> 24)))
#define CONTROL(base) (((struct record *)(base))->control)
#define THROUGH_INTEGER(base) ((void *)((u64)(base) ^ (mode >> 31)))
#define MAY_ALIAS(T, address) (*({ typedef T __attribute__((may_alias)) any; (any *)(address); }))
#define PEEK(T, address) ({ T peeked; __builtin_memcpy(&peeked, address, sizeof peeked); peeked; })
#define POKE(T, address, value) ({ T poked = value; __builtin_memcpy(address, &poked, sizeof poked); })
#define WAIT_WHILE(condition) for (u64 attempt = 0; condition; attempt++) h += give_way(attempt)
// Doubling keeps the load a floating-point one, and loses next to no bits.
#define BITS_f32(value) __builtin_bit_cast(u32, (f32)((value) * 2))
#define BITS_f64(value) __builtin_bit_cast(u64, (f64)((value) * 2))
#define BITS_vector(value) ({ vector lanes = value; lanes[0] + 3 * lanes[1] + 5 * lanes[2] + 7 * lanes[3]; })
#define LANES(value) ((vector){(u32)(value), 2, (u32)(value) + 3, 4})

#ifndef RUNTIME
#define POOL_BYTES (1 << 20)
u8 quit;
static u8 *pool;
static u64 pool_used;
UNHOOKED NOINLINE __attribute__((malloc)) void *from_pool(u64 size) {
  if (!pool) pool = (u8 *)__builtin_calloc(POOL_BYTES, 1);
  return pool + (pool_used += size) - size;
}

#ifdef __cplusplus
#include <new>
#define CREATE(T, address, value) ::new (address) T(value)
#define REFERENCE(name) struct fields &name##_fields
#define REFERENT(name) (&name##_fields)
#define BIND(base) (*(struct fields *)(base))
#define TRY try {
#define CATCH } catch (int) {
#define END_TRY }
#define THROW throw 1
template <class F> struct guard { F action; __attribute__((always_inline)) ~guard() { action(); } };
template <class F> guard(F) -> guard<F>;
#define ON_EXIT { guard on_exit{[&]() __attribute__((always_inline)) {
#define OF }};
#define END_SCOPE }
#define ARENA_SLOT 1024
alignas(16) u8 arena[16 * ARENA_SLOT];
u64 arena_used;
NOINLINE void *operator new(std::size_t) { return arena + ARENA_SLOT * arena_used++; }
void operator delete(void *) noexcept {}
void operator delete(void *, std::size_t) noexcept {}
#else
#define CREATE(T, address, value) (*(T *)(address) = (value))
#define REFERENCE(name) struct fields name##_fields[static 1]
#define REFERENT(name) name##_fields
#define BIND(base) ((struct fields *)(base))
#define TRY { jmp_buf here, *outer = handler; handler = &here; if (!setjmp(here)) {
#define CATCH handler = outer; } else { handler = outer;
#define END_TRY } }
#define THROW longjmp(*handler, 1)
#endif
UNHOOKED NOINLINE void throw_if(int failed) { if (failed) THROW; }
#endif
