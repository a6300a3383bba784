// Calls, objects, arrays, JSON and regular expressions.
#include <quickjs.h>
#include <stdio.h>
#include <string.h>

int main(void) {
  const char *script = "function fib(n) { return n < 2 ? n : fib(n - 1) + fib(n - 2) }\n"
                       "let rows = [];\n"
                       "for (let i = 0; i < 8000; i++) rows.push({key: i * 7919 % 10007, name: 'w' + i});\n"
                       "rows.sort((a, b) => a.key - b.key);\n"
                       "let sum = 0;\n"
                       "for (let round = 1; round < 20; round++) for (const row of rows) sum += row.key % round;\n"
                       "let json = JSON.stringify(rows);\n"
                       "[fib(23), sum, JSON.parse(json).length, json.replace(/w(\\d+)/g, '$1w').length].join()";
  JSContext *context = JS_NewContext(JS_NewRuntime());
  puts(JS_ToCString(context, JS_Eval(context, script, strlen(script), "script", JS_EVAL_TYPE_GLOBAL)));
}
