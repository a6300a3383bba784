#include <atomic>
#include <condition_variable>
#include <iostream>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <thread>
#include <vector>

#include "cases.h"

template <class Body> static void twice(Body body) {
  std::vector<std::thread> threads;
  for (int i = 0; i < 2; i++) threads.emplace_back(body, i);
  for (auto &thread : threads) thread.join();
}

CASE(guarded_vector, "verified") {
  std::recursive_mutex mutex;
  std::vector<int> items;
  twice([&](int i) { std::lock_guard outer(mutex), inner(mutex); items.push_back(i); });
  std::cout << "items: " << items.size() << std::endl;
  assert(items[0] + items[1] == 1);
}

CASE(unguarded_vector, "data race") {
  std::vector<int> items(1);
  twice([&](int i) { items[0] += i; });
}

CASE(condition_variable, "verified") {
  std::mutex mutex;
  std::condition_variable changed;
  int arrived = 0;
  twice([&](int i) {
    std::unique_lock lock(mutex);
    arrived++, changed.notify_all();
    if (i) changed.wait(lock, [&] { return arrived == 2; });
    else changed.wait_for(lock, std::chrono::seconds(1), [&] { return arrived == 2; });
  });
}

CASE(shared_lock, "verified") {
  std::shared_mutex mutex;
  int value = 0;
  twice([&](int i) {
    if (i) std::unique_lock{mutex}, value++;
    else std::shared_lock{mutex}, assert(value < 2);
  });
}

CASE(shared_pointer, "verified") {
  auto value = std::make_shared<int>(7);
  std::thread reader([value] { assert(*value == 7); });
  value.reset(), reader.join();
}

static std::atomic<int> made, gone;
struct Counted {
  Counted() { made++; }
  ~Counted() { gone++; }
};
CASE(statics_and_thread_locals, "verified") {
  std::once_flag once;
  int calls = 0;
  twice([&](int) {
    static Counted shared;
    thread_local Counted own;
    std::call_once(once, [&] { calls++; });
  });
  assert(made == 3 && gone == 2 && calls == 1);
}

CASE(deleted_twice, "double free") { int *value = new int; twice([=](int) { delete value; }); }
CASE(deleted_as_its_base, "invalid free") { struct Base { int a; }; struct Whole : Base { int b; }; delete static_cast<Base *>(new Whole); }
CASE(unlock_by_another, "misuse of the thread library") { std::recursive_mutex().unlock(); }
CASE(try_by_the_owner, "misuse of the thread library") { std::mutex mutex; mutex.lock(), mutex.try_lock(); }
CASE(unlock_in_another_mode, "misuse of the thread library") { std::shared_mutex mutex; mutex.lock_shared(), mutex.unlock(); }
CASE(shared_twice, "misuse of the thread library") { std::shared_mutex mutex; std::shared_lock first(mutex), second(mutex); }
CASE(thread_not_joined, "failed assertion") { std::thread thread([] {}); }
CASE(exception, "refused") { std::vector<int>().at(1); }
