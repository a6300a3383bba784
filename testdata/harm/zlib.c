// Compresses at three levels, and expands again.
#include <zlib.h>
#include "text.h"

int main(void) {
  write_text();
  for (int level = 1; level < 8; level += 3) {
    uLongf size = sizeof packed, whole = sizeof unpacked;
    compress2((Bytef *)packed, &size, (Bytef *)text, sizeof text, level);
    uncompress((Bytef *)unpacked, &whole, (Bytef *)packed, size);
    printf("%lu %d\n", size, memcmp(text, unpacked, sizeof text));
  }
}
