// The queue of Michael and Scott with hazard pointers. Each turn reloads its end. Weakened: data race.
#include "hazards.h"

struct node { long value; _Atomic(struct node *) next; };
_Atomic(struct node *) head, tail;

static struct node *new_node(long value) {
  struct node *node = malloc(sizeof *node);
  node->value = value;
  atomic_init(&node->next, 0);
  return node;
}

static void add(long value) {
  void *hazard = __VERIFIER_hazptr_alloc();
  struct node *node = new_node(value), *last;
  for (;;) {
    last = protect(hazard, &tail);
    struct node *next = load(&last->next, ACQUIRE);
    if (last != load(&tail, ACQUIRE)) continue;
    if (next) cas_strong(&tail, &last, next, RELEASE, RELAXED);
    else if (cas_strong(&last->next, &next, node, WEAK(RELEASE), RELAXED)) break;
  }
  cas_strong(&tail, &last, node, RELEASE, RELAXED);
  __VERIFIER_hazptr_free(hazard);
}

static long take(void) {
  void *hazards[] = {__VERIFIER_hazptr_alloc(), __VERIFIER_hazptr_alloc()};
  long value = 0;
  while (!value) {
    struct node *first = protect(hazards[0], &head), *last = load(&tail, ACQUIRE);
    struct node *next = protect(hazards[1], &first->next);
    if (first != load(&head, ACQUIRE)) continue;
    if (!next) break;
    if (first == last) {
      cas_strong(&tail, &last, next, RELEASE, RELAXED);
    } else if (cas_strong(&head, &first, next, RELEASE, RELAXED)) {
      value = next->value;
      __VERIFIER_hazptr_retire(first);
    }
  }
  __VERIFIER_hazptr_free(hazards[0]), __VERIFIER_hazptr_free(hazards[1]);
  return value;
}

int main(void) {
  struct node *dummy = new_node(0);
  atomic_init(&head, dummy), atomic_init(&tail, dummy);
  assert(keeps_values());
}
