// A megabyte of words, the same in every run.
#include <stdio.h>
#include <string.h>

enum { TEXT_SIZE = 1 << 20 };
static char text[TEXT_SIZE], packed[2 * TEXT_SIZE], unpacked[TEXT_SIZE];

static void write_text(void) {
  static const char *const words[] = {"load ", "store ", "fence\n", "acquire ", "release, ", "the ", "of ", "a1 ", "x = 42; "};
  unsigned state = 1;
  for (size_t at = 0; at + 32 < TEXT_SIZE;) {
    state = state * 1664525 + 1013904223;
    at += state >> 28 ? sprintf(text + at, "%s", words[(state >> 16) % 9]) : sprintf(text + at, "%u ", state >> 12);
  }
}
