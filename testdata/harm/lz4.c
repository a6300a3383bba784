// Compresses quickly and thoroughly, and expands again.
#include <lz4.h>
#include <lz4hc.h>
#include "text.h"

int main(void) {
  write_text();
  for (int level = 0; level < 7; level += 3) {
    int size = level ? LZ4_compress_HC(text, packed, sizeof text, sizeof packed, level)
                     : LZ4_compress_default(text, packed, sizeof text, sizeof packed);
    LZ4_decompress_safe(packed, unpacked, size, sizeof unpacked);
    printf("%d %d\n", size, memcmp(text, unpacked, sizeof text));
  }
}
