// Virtual calls, exceptions, thread-locals, static initialisers, floats and atomics.
#include <atomic>
#include <cstdarg>

struct Shape {
  virtual ~Shape();
  virtual double area() const { return 0.5; }
};

struct Square : Shape {
  float side[4] = {1, 2, 3, 4};
  double area() const override { return side[0] * side[1] + side[2] / side[3]; }
};

struct Large {
  long words[8];
};

Large changed(Large large);
std::atomic<long> total;
thread_local Square own;
Square shared;

long measure(Shape *shape, Large large, int count, ...) {
  static Square once;
  va_list list;
  va_start(list, count);
  try {
    for (int turn = 0; turn < count; turn++)
      total.fetch_add(shape->area() + own.area() + va_arg(list, int), std::memory_order_release);
  } catch (int code) {
    throw dynamic_cast<Square *>(shape) ? code : changed(large).words[1];
  }
  va_end(list);
  return total.load(std::memory_order_acquire);
}

void scale(float *__restrict to, const int *from, int count) {
  for (int index = 0; index < count; index++)
    to[index] += from[index] * 0.25f;
}
