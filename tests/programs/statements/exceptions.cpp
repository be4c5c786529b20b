// The earliest exception in sequential order reaches the caller, once the running tasks have ended.
#include <array>
#include <cstdio>
#include <vector>

#include "slowly.hpp"

#include <svs/keywords.hpp>

struct Failure {
  Word code;
};

Word fail_if(bool fails, Word code) {
  if (fails) throw Failure{code};
  return code;
}

void the_earliest_wins(Word& dependent) {
  Word first = 0;
  [[maybe_unused]] Word second = 0;
  task first = fail_if(slowly(1) != 0, 1);  // plan: inspected
  task dependent = first + 10;              // plan: inspected
  task second = fail_if(true, 2);           // plan: inspected
  throw Failure{3};
}

void later_output_does_not_appear(Word& result) {
  task result = fail_if(slowly(2) != 0, 4);  // plan: inspected
  std::puts("not reached");
}

void earlier_tasks_finish_before_locals_die(Word& result) {
  const std::vector<Word> local(100, 6);
  task result = slowly(local[0]) + local[99];  // plan: inspected
  fail_if(true, 5);
}

void a_nested_task_throws(Word& result) {
  task {                                     // plan: inspected
    task result = slowly(7);                 // plan: inspected
    task result += fail_if(result != 0, 6);  // plan: inspected
  }
  task result = 0;  // plan: inspected
}

void a_handler_sees_only_its_own_tasks(Word& result) {
  [[maybe_unused]] Word outer = 0;
  task outer = fail_if(slowly(3) != 0, 7);  // plan: inspected
  try {
    task result = fail_if(true, 8);  // plan: inspected
  } catch (const Failure&) {
    result = 9;
  }
}

void a_handler_goes_on(Word& result) {
  for (int i = 0; i < 4; ++i) {
    try {
      task result = result * 10 + fail_if(slowly(i) != 0 && i % 2 == 1, i + 1);  // plan: inspected
    } catch (const Failure& failure) {
      result += failure.code;
    }
  }
}

// Sequentially the task copies it as it starts, and that throws.
struct Fragile {
  Fragile() = default;
  Fragile(const Fragile& other) : code(fail_if(true, other.code)) {}
  Word code = 10;
};

Word take(Fragile copy) { return copy.code; }

void a_copy_throws(Word& result) {
  const Fragile original;
  task result = slowly(5);       // plan: inspected
  task result = take(original);  // plan: inspected
}

int main() {
  for (void (*test)(Word&) :
       {the_earliest_wins, later_output_does_not_appear, earlier_tasks_finish_before_locals_die,
        a_nested_task_throws, a_handler_sees_only_its_own_tasks, a_handler_goes_on,
        a_copy_throws}) {
    Word result = 0;
    try {
      test(result);
      std::printf("returned %lu\n", result);
    } catch (const Failure& failure) {
      std::printf("caught %lu with %lu\n", failure.code, result);
    }
  }
}
