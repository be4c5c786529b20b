"""Tasks that call into other files, inline functions with tasks, and MPI."""

import shutil
import unittest

import harness
from workspace import CALLEE, CALLER, STRICT, TREE, Workspace, caller_output

FILES = {"caller.cpp": CALLER, "callee.cpp": CALLEE, "choice.hpp": ""}


class SeveralFiles(Workspace):
    def test_sources_of_one_link_command_see_each_other(self) -> None:
        self.write(FILES)
        self.assertEqual(self.plans(STRICT, "caller.cpp", "callee.cpp"), ["independent"])
        self.expect_parallel("a.out", caller_output(shared=False))

    def test_objects_that_nothing_would_rebuild_do_not(self) -> None:
        self.write(FILES)
        self.assertEqual(self.plans("-c", "caller.cpp", "callee.cpp"), ["serialized"])

    def test_a_weak_or_repeated_definition_is_not_trusted(self) -> None:
        self.write({**FILES, "weak.cpp": CALLEE.replace("void", "[[gnu::weak]] void"),
                    "again.cpp": CALLEE})
        for peers in (["--svs-peer=weak.cpp"], ["--svs-peer=callee.cpp", "--svs-peer=again.cpp"]):
            self.assertEqual(self.plans("-fsyntax-only", *peers, "caller.cpp"), ["serialized"])

    def test_a_peer_without_strict_aliasing_serves_only_its_like(self) -> None:
        self.write({**FILES, "callee.cpp": '#pragma GCC optimize("no-strict-aliasing")\n' + CALLEE})
        # The pragma also counts as one that may fuse arithmetic, so the caller does that too.
        command = ["-fsyntax-only", "-mfma", "--svs-peer=callee.cpp", "caller.cpp"]
        self.assertEqual(self.plans(*command), ["serialized"])
        self.assertEqual(self.plans("-fno-strict-aliasing", *command), ["independent"])

    def test_stale_and_damaged_summaries_are_made_anew(self) -> None:
        self.write(FILES)
        options = [STRICT, "--svs-summaries=store", "--svs-peer=callee.cpp", "caller.cpp"]
        self.assertEqual(self.plans("-fsyntax-only", *options), ["independent"])
        [summary] = (self.folder / "store").iterdir()
        whole = summary.read_bytes()
        summary.write_bytes(whole[:-40] + b"\xff" * 40)
        self.assertEqual(self.plans("-fsyntax-only", *options), ["independent"])
        self.assertEqual(summary.read_bytes(), whole)

        self.write({"choice.hpp": "#define SHARED\n"})
        self.svs("-MMD", "-c", *options)
        self.assertIn("choice.hpp", self.read("caller.d"))
        self.svs("caller.o", "callee.cpp")
        self.expect_output("a.out", caller_output(shared=True))

    def test_inline_functions_with_tasks_are_one_definition(self) -> None:
        self.write({"shared.hpp": """\
#pragma once
#include <svs/keywords.hpp>
template <int Factor>
void scale(long* cells) { task for (int i = 0; i < 5000; ++i) cells[i] *= Factor; }
inline int add(long* cells) {
  static int calls = 0;
  task for (int i = 0; i < 5000; ++i) cells[i] += i;
  return ++calls;
}
""", "one.cpp": """\
#include "shared.hpp"
int other(long* cells) { scale<2>(cells); scale<3>(cells); return add(cells); }
""", "two.cpp": """\
#include <cstdio>
#include <svs/keywords.hpp>
long cells[5000];
void first() { task for (long& cell : cells) cell = 1; }
#include "shared.hpp"
int other(long* cells);
int main() {
  first(), add(cells), scale<3>(cells);
  const int calls = other(cells);
  std::printf("%d %ld\\n", calls, cells[4999]);
}
"""})
        self.svs(STRICT, "-flto", "-Werror", "one.cpp", "two.cpp")
        self.expect_parallel("a.out", f"2 {5000 * 18 + 4999}\n")


@unittest.skipUnless(shutil.which("mpirun"), "needs Open MPI")
class Mpi(Workspace):
    def mpirun(self, ranks: int, *command: str) -> str:
        # On this machine alone: shared memory between the ranks, and loopback to the launcher.
        return self.call("mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "pml", "ob1",
                         "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo",
                         "--mca", "btl_vader_single_copy_mechanism", "none", "-np", str(ranks),
                         *command, SVS_EAGER="1", SVS_THREADS="3").stdout

    def test_the_sample_gives_one_result_on_any_number_of_ranks(self) -> None:
        sample = harness.ROOT / "samples/halo_exchange"
        self.svs("--svs-cxx=mpicxx", STRICT, "-O1", "-DOMPI_SKIP_MPICXX", f"-I{sample.parent}",
                 sample / "halo_exchange.cpp", sample / "driver.cpp",
                 sample.parent / "common/harness.cpp", "-o", "parallel")
        self.assertTrue(self.uses_runtime("parallel"))
        options = ["--size", "101", "--steps", "30"]
        expected = self.mpirun(1, f"{TREE}/samples/bin/halo_exchange_sequential", *options)
        self.assertIn("digest", expected)
        for ranks in (1, 2, 4):
            self.assertEqual(self.mpirun(ranks, "./parallel", *options), expected)
        checked = f"{TREE}/samples/bin/halo_exchange_checked"
        self.assertEqual(self.mpirun(2, checked, *options), expected)

    def test_calls_in_tasks_stay_on_the_calling_thread_and_in_order(self) -> None:
        self.write({"calls.cpp": """\
#include <mpi.h>
#include <cstdio>
#include <svs/keywords.hpp>
int on_main[1000], ids[1000];
int main() {
  int provided = 0, rank = 0, good = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  task for (int i = 0; i < 1000; ++i) {
    ids[i] = rank == 0 ? i : -1;
    if (i % 10 != 0) continue;
    MPI_Is_thread_main(&on_main[i]);
    MPI_Bcast(&ids[i], 1, MPI_INT, 0, MPI_COMM_WORLD);
  }
  for (int i = 0; i < 1000; i += 10) good += on_main[i] && ids[i] == i;
  std::printf("%d\\n", good);
  MPI_Finalize();
}
"""})
        result = self.svs("--svs-cxx=mpicxx", "-DOMPI_SKIP_MPICXX", "calls.cpp")
        self.assertRegex(result.stderr, r"calls\.cpp:9:\d+: warning: .*\[-Wsvs-serialized\]")
        self.assertEqual(self.mpirun(2, "./a.out"), "100\n100\n")


if __name__ == "__main__":
    unittest.main()
