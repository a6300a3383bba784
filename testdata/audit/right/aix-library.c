// The load is `bl .__atomic_load_16[PR]`.
__int128 wide;
__int128 peek(void) { return __atomic_load_n(&wide, __ATOMIC_ACQUIRE); }
