// Allocates, grows and frees blocks of many sizes.
#include <mimalloc.h>
#include <stdio.h>

int main(void) {
  static void *blocks[4096];
  unsigned state = 1;
  size_t total = 0;
  for (int i = 0; i < 1000000; i++) {
    state = state * 1664525 + 1013904223;
    void **block = &blocks[state >> 20];
    size_t size = 8 + (state >> 8 & (i % 64 ? 255 : 65535));
    if (i % 8) mi_free(*block), *block = mi_malloc(size);
    else *block = mi_realloc(*block, size);
    total += mi_usable_size(*block) >= size;
  }
  printf("%zu\n", total);
}
