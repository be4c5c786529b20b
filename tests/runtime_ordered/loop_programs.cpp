#include "loop_programs.hpp"

#include <stdexcept>

namespace svs::detail::test {
namespace {

void run_translated(program& code, site& where) {
  const auto key = [&](item& each) { return make_key(each.time, each.id * code.tie_break); };
  const auto safe = [&](item& each) { return code.safe(each); };
  const auto plain = [&](item& each) {
    long unused = 0;
    code.run(each, unused);
  };
  const auto reducing = [&](item& each, long& sum) { code.run(each, sum); };
  if (!code.keyed) return worklist_loop(where, variables(code), code.list, task_body(plain));
  if (code.tested)
    return ordered_loop(where, variables(code), code.list, key, safe, task_body(plain));
  if (!code.reduces) return ordered_loop(where, variables(code), code.list, key, task_body(plain));
  ordered_loop(where, variables(code), code.list, key,
               task_body(reducing, reduce<reduction::sum>(code.total)));
}

}  // namespace

void run_sequentially(program& code) {
  if (code.keyed) {
    for (const item& current : code.list) {
      SVS_ORDEREDBY(current.time, current.id * code.tie_break) code.run(current, code.total);
    }
  } else {
    for (const item& current : code.list) code.run(current, code.total);
  }
}

std::string exception_of(const std::function<void()>& loop) {
  try {
    loop();
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "";
}

outcome run_in_parallel(program& code) {
  const inspector inspect = [](environment names, const void* current, footprint& out) {
    return static_cast<const program*>(names[0])->inspect(*static_cast<const item*>(current), out);
  };
  const inspector head = [](environment names, const void*, footprint& out) {
    note(out, mode::write, static_cast<const program*>(names[0])->total);
    return inspection::complete;
  };
  const bool gated = (code.traits & trait::checks_loads) != 0;
  site where{"loop.cpp",
             7,
             gated ? plan::reinspected : plan::inspected,
             code.traits,
             gated,
             inspect,
             nullptr,
             code.reduces ? head : nullptr,
             nullptr,
             0};
  outcome result;
  result.exception = exception_of([&] { run_translated(code, where); });
  result.totals = observe::take_totals(where);
  return result;
}

}  // namespace svs::detail::test
