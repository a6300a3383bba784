// Treiber's stack with hazard pointers. Each turn reloads the top. Weakened: data race.
#include "hazards.h"

struct node { long value; _Atomic(struct node *) next; };
_Atomic(struct node *) top;

static void add(long value) {
  struct node *node = malloc(sizeof *node), *old;
  node->value = value;
  do store(&node->next, old = load(&top, ACQUIRE), RELAXED);
  while (!cas_strong(&top, &old, node, WEAK(RELEASE), RELAXED));
}

static long take(void) {
  void *hazard = __VERIFIER_hazptr_alloc();
  struct node *old;
  do old = protect(hazard, &top);
  while (old && !cas_strong(&top, &old, load(&old->next, RELAXED), RELEASE, RELAXED));
  long value = old ? old->value : 0;
  __VERIFIER_hazptr_retire(old), __VERIFIER_hazptr_free(hazard);
  return value;
}

int main(void) { assert(keeps_values()); }
