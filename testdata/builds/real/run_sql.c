// Runs the SQL on standard input against the database that the argument names, and prints every row.
#include <sqlite3.h>
#include <stdio.h>

static int print_row(void *unused, int columns, char **values, char **names) {
  for (int i = 0; i < columns; i++)
    printf("%s%c", values[i] ? values[i] : "NULL", i + 1 < columns ? '|' : '\n');
  return 0;
}

int main(int argc, char **argv) {
  static char sql[1 << 16];
  sqlite3 *database;
  if (argc != 2 || !fread(sql, 1, sizeof sql - 1, stdin) || sqlite3_open(argv[1], &database) != SQLITE_OK)
    return 2;
  if (sqlite3_exec(database, sql, print_row, NULL, NULL) != SQLITE_OK) {
    fprintf(stderr, "%s\n", sqlite3_errmsg(database));
    return 1;
  }
  return sqlite3_close(database);
}
