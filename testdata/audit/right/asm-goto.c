// The kernel's static keys and its faulting accesses are written like this.
#if defined __x86_64__
#define JUMP "jmp"
#else
#define JUMP "b"
#endif
int rare(void);

int with_key(int *flag, int *data) {
  asm goto("1: nop\n.pushsection .data\n.quad 1b, %l[slow]\n.popsection" :::: slow);
  *data = 1;
  __atomic_store_n(flag, 1, __ATOMIC_RELEASE);
  return 0;
slow:
  return __atomic_load_n(flag, __ATOMIC_ACQUIRE) ? *data : rare();
}

int with_jump(int *flag, int *data) {
  int seen = __atomic_load_n(flag, __ATOMIC_ACQUIRE);
  asm goto(JUMP " %l[out]" :::: out);
  return rare();
out:
  return seen + *data;
}
