int flag;
int peek(void) { return __atomic_load_n(&flag, __ATOMIC_ACQUIRE); }
