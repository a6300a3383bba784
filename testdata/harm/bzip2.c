// Compresses, and expands again.
#include <bzlib.h>
#include "text.h"

int main(void) {
  unsigned size = sizeof packed, whole = sizeof unpacked;
  write_text();
  BZ2_bzBuffToBuffCompress(packed, &size, text, sizeof text, 5, 0, 0);
  BZ2_bzBuffToBuffDecompress(unpacked, &whole, packed, size, 0, 0);
  printf("%u %d\n", size, memcmp(text, unpacked, sizeof text));
}
