#ifdef __cplusplus
extern "C" {
#endif

// A relaxed store, which lowering makes a release store on Armv8 and Power.
void post(int value);
int peek(void);
// Reads back a plain store across an acquire, which LLVM does not forward and seqopt does.
int read_back(int *plain);

#ifdef __cplusplus
}
#endif
