// With AVX, the two plain accesses around each atomic become one, after it. That is right only in the last function.
typedef __int128 Wide;
struct slot { Wide state; long from[2], to[2]; };
void publish(struct slot *slot, Wide state) {
  long first = slot->from[0];
  slot->to[1] = slot->from[1];
  __atomic_store_n(&slot->state, state, __ATOMIC_RELEASE);
  slot->to[0] = first;
}
void give(struct slot *slot, Wide state) {
  long second = slot->from[1];
  __atomic_store_n(&slot->state, state, __ATOMIC_RELEASE);
  long first = slot->from[0];
  slot->to[1] = second, slot->to[0] = first;
}
Wide take(struct slot *slot) {
  long first = slot->from[0];
  Wide state = __atomic_load_n(&slot->state, __ATOMIC_ACQUIRE);
  long second = slot->from[1];
  slot->to[0] = first, slot->to[1] = second;
  return state;
}
