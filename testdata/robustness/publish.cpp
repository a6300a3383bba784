// The source of the clang-* files beside it, each made by
//   clang-N --target=aarch64-linux-gnu -O1 -gline-tables-only -fdebug-compilation-dir=. -emit-llvm -S (or -c) publish.cpp
// Before clang 19 the virtual table brings the old `inrange`, and clang 14 has typed pointers.
struct Queue {
    Queue();
    virtual int publish(int value);
    int head;
    _Atomic(int) ready;
};

Queue::Queue() {}

int Queue::publish(int value) {
    head = value;
    __c11_atomic_store(&ready, 1, __ATOMIC_RELAXED);
    return head;
}
