-- The write-ahead log and the sorter's worker threads are where SQLite uses atomics and mutexes.
PRAGMA journal_mode = WAL;
PRAGMA synchronous = OFF;
PRAGMA threads = 4;
PRAGMA cache_size = 50;

CREATE TABLE accounts(id INTEGER PRIMARY KEY, name TEXT NOT NULL, balance INTEGER NOT NULL DEFAULT 0);
CREATE TABLE payments(id INTEGER PRIMARY KEY, account REFERENCES accounts, amount INTEGER, note TEXT);
CREATE TRIGGER book AFTER INSERT ON payments BEGIN
  UPDATE accounts SET balance = balance + new.amount WHERE id = new.account;
END;

WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000)
INSERT INTO accounts(id, name) SELECT i, printf('%x-%d', i * 2654435761 % 65536, i) FROM n;
WITH RECURSIVE n(i, r) AS (SELECT 1, 1 UNION ALL SELECT i + 1, r * 48271 % 2147483647 FROM n WHERE i < 200000)
INSERT INTO payments SELECT i, 1 + r % 1000, r % 2001 - 1000, json_object('r', r, 'tag', hex(r % 97)) FROM n;
CREATE INDEX by_note ON payments(note);
CREATE INDEX by_account ON payments(account, amount);

BEGIN;
DELETE FROM payments WHERE amount < 0;
SELECT count(*) FROM payments;
ROLLBACK;
UPDATE payments SET note = json_set(note, '$.large', amount * 1.5) WHERE amount > 900;
DELETE FROM payments WHERE id % 7 = 0;

SELECT name, balance, count(*), sum(amount), avg(amount), rank() OVER (ORDER BY balance DESC)
FROM accounts JOIN payments ON account = accounts.id GROUP BY accounts.id ORDER BY name;
SELECT note ->> 'tag' AS tag, count(*), max(note ->> 'r'), total(note ->> 'large') FROM payments GROUP BY tag;
SELECT id, sum(amount) OVER (ORDER BY note ROWS 10 PRECEDING) FROM payments WHERE note LIKE '%777%' ORDER BY id;

VACUUM;
PRAGMA wal_checkpoint(TRUNCATE);
PRAGMA integrity_check;
