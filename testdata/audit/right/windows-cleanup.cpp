// Both paths have `lock dec`.
void work();
int users;
struct Guard { ~Guard() { __atomic_fetch_sub(&users, 1, __ATOMIC_RELEASE); } };
void run() { Guard guard; work(); }
