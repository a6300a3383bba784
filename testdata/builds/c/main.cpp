#include "mailbox.h"

#include <cstdio>
#include <stdexcept>
#include <thread>

int main() {
  std::thread(post, 7).join();
  try {
    throw std::runtime_error("unwinding works");
  } catch (const std::exception &) {
    int plain;
    std::printf("%d %d\n", peek(), read_back(&plain));
  }
}
