// A lexer that keeps its state in fields, and can be cancelled.
#include <stdatomic.h>
#include "text.h"

enum kind { WORD, NUMBER, SIGN, KINDS };
struct lexer {
  atomic_int cancelled;
  const char *input;
  long position, length, line, column, longest, tokens[KINDS];
  unsigned long hash, sum;
  int depth;
};

static void advance(struct lexer *l) { l->position++, l->column++; }
static int peek(struct lexer *l) { return l->position < l->length ? l->input[l->position] : 0; }

__attribute__((noinline)) void lex(struct lexer *l) {
  l->position = l->column = l->longest = l->depth = 0, l->line = 1, l->hash = l->sum = 0;
  for (int kind = 0; kind < KINDS; kind++) l->tokens[kind] = 0;
  while (l->position < l->length && !atomic_load(&l->cancelled)) {
    long start = l->position;
    int c = peek(l);
    if (c >= 'a' && c <= 'z') {
      for (; (c = peek(l)) >= 'a' && c <= 'z'; advance(l)) l->hash = l->hash * 31 + c;
      l->tokens[WORD]++;
    } else if (c >= '0' && c <= '9') {
      unsigned long number = 0;
      for (; (c = peek(l)) >= '0' && c <= '9'; advance(l)) number = number * 10 + (c - '0');
      l->sum += number, l->tokens[NUMBER]++;
    } else {
      advance(l);
      switch (c) {
      case '\n': l->line++, l->column = 0; break;
      case '=': l->depth++, l->tokens[SIGN]++; break;
      case ';': l->depth--, l->tokens[SIGN]++; break;
      case ',': l->tokens[SIGN]++; break;
      }
    }
    if (l->position - start > l->longest) l->longest = l->position - start;
  }
  printf("%ld %ld %ld %ld %ld %ld %lu %lu %d\n", l->line, l->column, l->longest, l->tokens[WORD], l->tokens[NUMBER],
         l->tokens[SIGN], l->hash, l->sum, l->depth);
}

int main(void) {
  static struct lexer lexer = {.input = text, .length = TEXT_SIZE};
  write_text();
  for (int round = 0; round < 8; round++) lex(&lexer);
}
