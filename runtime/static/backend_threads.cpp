// The twin of backend_tbb.cpp and backend_hwloc.cpp for programs linked with -static, since
// neither library can be linked that way.
#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "backend.hpp"

namespace svs::detail {
namespace {

// POSIX types have no destructors, so workers may still wait on them while the program exits.
struct worker_source {
  pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  pthread_cond_t requested = PTHREAD_COND_INITIALIZER;
  unsigned workers = 0;
  unsigned requests = 0;
  void (*serve)() = nullptr;
};

constinit worker_source source;

void* work(void* /*unused*/) {
  for (;;) {
    pthread_mutex_lock(&source.lock);
    while (source.requests == 0) pthread_cond_wait(&source.requested, &source.lock);
    --source.requests;
    void (*const serve)() = source.serve;
    pthread_mutex_unlock(&source.lock);
    serve();
  }
}

bool start_worker() {
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return false;
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  // A thread's stack is as large as the main one's limit, but small if there is no limit.
  rlimit limit{};
  if (getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur == RLIM_INFINITY) {
    pthread_attr_setstacksize(&attributes, std::size_t{256} << 20);
  }
  pthread_t thread;
  const bool started = pthread_create(&thread, &attributes, work, nullptr) == 0;
  pthread_attr_destroy(&attributes);
  return started;
}

}  // namespace

unsigned request_workers(unsigned count, unsigned threads, void (*serve)()) {
  const int saved_errno = errno;
  pthread_mutex_lock(&source.lock);
  while (source.workers + 1 < threads && start_worker()) ++source.workers;
  if (source.workers == 0) count = 0;
  source.serve = serve;
  source.requests += count;
  pthread_mutex_unlock(&source.lock);
  for (unsigned i = 0; i < count; ++i) pthread_cond_signal(&source.requested);
  errno = saved_errno;
  return count;
}

void prepare_workers(unsigned /*threads*/) {}

topology_facts load_topology() {
  topology_facts facts;
  facts.cpus = static_cast<unsigned>(std::max(1L, sysconf(_SC_NPROCESSORS_ONLN)));
  if (const long bytes = sysconf(_SC_LEVEL2_CACHE_SIZE); bytes > 0) {
    facts.cache_bytes = static_cast<std::size_t>(bytes);
  }
  return facts;
}

}  // namespace svs::detail
