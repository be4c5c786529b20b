"""Every executor, as svs-cc builds it, in the circumstances that break parallel runtimes."""

import json
import os
import tempfile
import unittest
from pathlib import Path

import check_plans
import harness

HERE = Path(__file__).resolve().parent
TREE = Path(os.environ.get("TEST_TREE", harness.ROOT / "build"))
SEQUENTIAL = TREE / "tests/faults/faults_sequential"
PARALLEL = TREE / "tests/faults/faults_parallel"

EAGER = {"SVS_EAGER": "1", "SVS_THREADS": "3"}
ORDERED_EXECUTORS = ["levels", "implicit", "explicit", "asynchronous"]
SCHEDULES = [EAGER, {**EAGER, "SVS_HOSTILE": "5"}, {"SVS_THREADS": "2"},
             *({**EAGER, "SVS_ORDERED": name} for name in ORDERED_EXECUTORS)]


def expected_output(scenario: str) -> str:
    return harness.run([SEQUENTIAL], {"SCENARIO": scenario}).stdout


RESULTS = dict(line.split() for line in expected_output("plain").splitlines())


class Scenarios(unittest.TestCase):
    program = PARALLEL
    maxDiff = None

    def expect_sequential_output(self, scenario: str, schedules: list[dict[str, str]],
                                 *launcher: str) -> None:
        expected = expected_output(scenario)
        for settings in schedules:
            with self.subTest(settings):
                result = harness.run([*launcher, self.program], {"SCENARIO": scenario, **settings})
                self.assertEqual((result.stdout, result.stderr), (expected, ""))


class Circumstances(Scenarios):
    def test_the_workloads_have_their_plans(self) -> None:
        source = HERE / "workloads.cpp"
        result = harness.run([TREE / "bin/svs-cc", "--svs-explain=json", "-fsyntax-only", source])
        check_plans.check(source, check_plans.parse_explanation(result.stdout))

    def test_the_schedules_reach_every_executor(self) -> None:
        seen: set[str] = set()
        with tempfile.TemporaryDirectory() as folder:
            for settings in SCHEDULES:
                harness.run([PARALLEL], {**settings, "SVS_STATS": f"{folder}/stats.json"})
                for site in json.loads(Path(folder, "stats.json").read_text())["sites"]:
                    seen.update(site["executors"])
        self.assertLessEqual({"independent", "generations", "re-inspected generations",
                              "progressive", "batches", "dataflow", "implicit KDG", "explicit KDG",
                              "asynchronous KDG", "chromatic"}, seen)

    def test_several_user_threads_at_once(self) -> None:
        self.expect_sequential_output("user_threads", SCHEDULES)

    def test_static_constructors_and_destructors(self) -> None:
        self.expect_sequential_output("static_objects", SCHEDULES)

    def test_destructors_of_thread_locals(self) -> None:
        self.expect_sequential_output("thread_destructors", SCHEDULES)

    def test_a_library_that_is_loaded_and_unloaded(self) -> None:
        command = [TREE / "tests/runtime_loops/runtime_plugin_host",
                   TREE / "tests/faults/libfaults_plugin.so"]
        for settings in SCHEDULES:
            self.assertEqual(harness.run(command, settings).stdout, 5 * expected_output("plain"))

    def test_fork(self) -> None:
        self.expect_sequential_output("fork_child", SCHEDULES)

    def test_rounding_modes(self) -> None:
        self.expect_sequential_output("rounding_mode", SCHEDULES)

    def test_far_more_threads_than_cores(self) -> None:
        self.expect_sequential_output("helped", [{**EAGER, "SVS_THREADS": "256"}])

    def test_more_threads_than_the_system_allows(self) -> None:
        self.expect_sequential_output("helped", [{**EAGER, "SVS_THREADS": "200"}], "prlimit",
                                      f"--as={4 << 30}", f"--stack={64 << 20}")

    def test_exit_on_a_helper_keeps_its_status_and_output(self) -> None:
        for workload in RESULTS:
            with self.subTest(workload):
                result = harness.run([PARALLEL, workload], {"SCENARIO": "exit_on_helper", **EAGER},
                                     check=False)
                self.assertEqual((result.returncode, result.stdout), (7, "buffered\n"))


class Allocation(Scenarios):
    def test_each_allocation_may_fail(self) -> None:
        trials = [(workload, "auto") for workload in RESULTS]
        for workload, executor in trials + [("ordered", name) for name in ORDERED_EXECUTORS]:
            with self.subTest(workload=workload, executor=executor):
                result = harness.run([PARALLEL, workload, RESULTS[workload]],
                                     {"SCENARIO": "failed_allocation", "SVS_ORDERED": executor,
                                      **EAGER})
                self.assertEqual(result.stdout, "")
                self.assertLessEqual(set(result.stderr.splitlines()),
                                     {"svs: error: out of memory while keeping track of tasks"})


class Settings(Scenarios):
    def test_nonsense_is_an_error_that_names_the_variable(self) -> None:
        for name in ("THREADS", "EAGER", "HOSTILE", "SIGNATURE_BITS", "ORDERED", "RENAME_LIMIT"):
            for value in ("-1", "1x", " 1", "9" * 30, "%n%s", "é" * 5000):
                with self.subTest(name=name, value=value[:30]):
                    result = harness.run([PARALLEL], {**EAGER, f"SVS_{name}": value}, check=False)
                    self.assertEqual(result.returncode, 1)
                    self.assertRegex(result.stderr,
                                     rf"\Asvs: error: SVS_{name} is '.*', but must be .*\n\Z")

    def test_the_extremes_of_each_range_work(self) -> None:
        extremes = [("HOSTILE", 0), ("HOSTILE", 2**64 - 1), ("SIGNATURE_BITS", 1),
                    ("SIGNATURE_BITS", 2**24), ("RENAME_LIMIT", 0), ("RENAME_LIMIT", 2**63 - 1)]
        self.expect_sequential_output(
            "plain", [{**EAGER, f"SVS_{name}": str(value)} for name, value in extremes])

    def test_a_topology_that_hwloc_cannot_load(self) -> None:
        self.expect_sequential_output(
            "plain", [{"SVS_EAGER": "1", name: "nonsense"}
                      for name in ("HWLOC_SYNTHETIC", "HWLOC_XMLFILE", "MPI_LOCALNRANKS")])


class Sanitized(Scenarios):
    """The program is instrumented and the runtime is not, as in a user's build."""

    compiler: str
    sanitizers: str

    @classmethod
    def setUpClass(cls) -> None:
        cls.program = Path(cls.enterClassContext(tempfile.TemporaryDirectory())) / "sanitized"
        sources = [HERE / f"{name}.cpp" for name in ("scenarios", "workloads", "failing_allocator")]
        built = harness.run([TREE / "bin/svs-cc", f"--svs-cxx={cls.compiler}", "-DSANITIZED",
                             f"-fsanitize={cls.sanitizers}", "-Werror=svs", *sources,
                             "-o", cls.program])
        assert built.stderr == "", built.stderr

    def test_is_silent(self) -> None:
        self.expect_sequential_output("helped", SCHEDULES)
        for scenario in ("user_threads", "static_objects", "thread_destructors"):
            self.expect_sequential_output(scenario, SCHEDULES[:3])

    def test_reports_the_programs_own_fault(self) -> None:
        scenario, report = {"thread": ("real_race", r"data race(?s:.*)real_race"),
                            "address,undefined": ("real_overflow", "heap-buffer-overflow")
                            }[self.sanitizers]
        result = harness.run([self.program], {"SCENARIO": scenario, **EAGER}, check=False)
        self.assertNotEqual(result.returncode, 0)
        self.assertRegex(result.stderr, report)


class GccAddress(Sanitized):
    compiler, sanitizers = "g++", "address,undefined"


class GccThread(Sanitized):
    compiler, sanitizers = "g++", "thread"


class ClangAddress(Sanitized):
    compiler, sanitizers = "clang++-19", "address,undefined"


class ClangThread(Sanitized):
    compiler, sanitizers = "clang++-19", "thread"


if __name__ == "__main__":
    unittest.main()
