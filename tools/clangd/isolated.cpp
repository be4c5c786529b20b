#include "tools/clangd/isolated.hpp"

#include <llvm/ADT/ScopeExit.h>
#include <llvm/Support/ErrorHandling.h>
#include <llvm/Support/raw_ostream.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>

namespace svs::plugin {
namespace {

// clangd's signal, error and exit handlers delete its temporary files, which the parent still
// needs.
void leave_handlers_behind() {
  for (int signal = 1; signal < NSIG; ++signal) std::signal(signal, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  llvm::remove_fatal_error_handler();
  llvm::install_fatal_error_handler([](void*, const char*, bool) { _exit(EXIT_FAILURE); });
  std::atexit([] { _exit(EXIT_FAILURE); });
}

[[noreturn]] void be_child(const std::function<std::string()>& work, unsigned milliseconds,
                           int answer_file) {
  // The timer comes first: another of the parent's threads may have held a lock at the fork.
  std::signal(SIGALRM, SIG_DFL);
  const itimerval timer{{}, {milliseconds / 1000, milliseconds % 1000 * 1000}};
  setitimer(ITIMER_REAL, &timer, nullptr);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const rlimit no_core{};
  setrlimit(RLIMIT_CORE, &no_core);
  dup2(STDERR_FILENO, STDOUT_FILENO);  // standard output carries the protocol
  leave_handlers_behind();

  llvm::raw_fd_ostream out(answer_file, /*shouldClose=*/false);
  out << work();
  out.flush();
  _exit(out.has_error() ? EXIT_FAILURE : EXIT_SUCCESS);
}

Outcome system_failure() { return {"", std::string("could not run: ") + std::strerror(errno)}; }

}  // namespace

Outcome run_isolated(const std::function<std::string()>& work, unsigned timeout_milliseconds) {
  // A file, because the end of a pipe would be held open by the children of other threads.
  const int answer_file = memfd_create("svs-answer", MFD_CLOEXEC);
  if (answer_file < 0) return system_failure();
  const auto close_file = llvm::make_scope_exit([&] { close(answer_file); });

  const pid_t child = fork();
  if (child < 0) return system_failure();
  if (child == 0) be_child(work, timeout_milliseconds, answer_file);
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) return system_failure();
  }
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM) {
    return {"", "took more than " + std::to_string(timeout_milliseconds) + " ms"};
  }
  if (!WIFEXITED(status) || WEXITSTATUS(status) != EXIT_SUCCESS) return {"", "crashed"};

  const off_t size = lseek(answer_file, 0, SEEK_END);
  if (size < 0) return system_failure();
  std::string answer(size, '\0');
  if (pread(answer_file, answer.data(), answer.size(), 0) != size) return system_failure();
  return {answer, ""};
}

}  // namespace svs::plugin
