CFLAGS = -O2 -g -MMD -MP

app: main.o mailbox.o
	$(CC) $(LDFLAGS) -pthread -o $@ $^

-include main.d mailbox.d
