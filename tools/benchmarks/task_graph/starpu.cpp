#include <starpu.h>

#include <initializer_list>
#include <vector>

#include "common/harness.hpp"
#include "task_graph.hpp"

namespace {

long current_steps = 0;

tile& tile_in(void* buffer) { return *reinterpret_cast<tile*>(STARPU_VARIABLE_GET_PTR(buffer)); }

// The last buffer is written, and the others are read.
starpu_codelet codelet_of(starpu_cpu_func_t function, int buffers) {
  starpu_codelet codelet;
  starpu_codelet_init(&codelet);
  codelet.cpu_funcs[0] = function;
  codelet.nbuffers = buffers;
  for (int i = 0; i < buffers; ++i) codelet.modes[i] = i + 1 < buffers ? STARPU_R : STARPU_RW;
  return codelet;
}

// Start-up and registration happen once, in the driver's warm-up.
class session {
 public:
  session(tile* tiles, int count) : handles_(static_cast<std::size_t>(count)) {
    starpu_conf settings;
    starpu_conf_init(&settings);
    settings.ncpus = static_cast<int>(thread_count());
    if (starpu_init(&settings) != 0) sample::fail("StarPU did not start");
    for (starpu_data_handle_t& handle : handles_) {
      starpu_variable_data_register(&handle, STARPU_MAIN_RAM,
                                    reinterpret_cast<std::uintptr_t>(tiles++), sizeof(tile));
    }
  }
  session(const session&) = delete;
  session& operator=(const session&) = delete;
  ~session() {
    for (starpu_data_handle_t handle : handles_) starpu_data_unregister_no_coherency(handle);
    starpu_shutdown();
  }

  void submit(starpu_codelet& codelet, std::initializer_list<int> tiles) {
    starpu_task* const made = starpu_task_create();
    made->cl = &codelet;
    int buffer = 0;
    for (const int index : tiles) made->handles[buffer++] = handles_[index];
    if (starpu_task_submit(made) != 0) sample::fail("StarPU refused a task");
  }

 private:
  std::vector<starpu_data_handle_t> handles_;
};

}  // namespace

void run_graph(tile* tiles, int side, long steps) {
  static starpu_codelet factoring =
      codelet_of([](void** b, void*) { factor(tile_in(b[0]), current_steps); }, 1);
  static starpu_codelet solving =
      codelet_of([](void** b, void*) { solve(tile_in(b[0]), tile_in(b[1]), current_steps); }, 2);
  static starpu_codelet updating = codelet_of(
      [](void** b, void*) { update(tile_in(b[0]), tile_in(b[1]), tile_in(b[2]), current_steps); },
      3);
  static session starpu(tiles, side * side);

  current_steps = steps;
  for_each_task(
      side, [](int diagonal) { starpu.submit(factoring, {diagonal}); },
      [](int diagonal, int below) { starpu.submit(solving, {diagonal, below}); },
      [](int left, int above, int target) { starpu.submit(updating, {left, above, target}); });
  starpu_task_wait_for_all();
}
