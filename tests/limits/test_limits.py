"""On either side of each of the translator's limits, under a cap on CPU time and memory."""

import sys
import tempfile
import unittest
from pathlib import Path

import harness
import programs

SVS_CC = sys.argv[1]
# Far above what any case needs, and far below what it would take with no limit.
CAPS = ["prlimit", "--cpu=60", f"--as={2 << 30}"]


class Limits(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.source = self.folder / "program.cpp"

    def messages(self, text: str) -> str:
        self.source.write_text(text)
        return harness.run([*CAPS, SVS_CC, "--svs-emit", self.source, "-o", "/dev/null"]).stderr

    def expect_sequential_output(self, text: str, warning: str) -> None:
        self.source.write_text(text)
        built = harness.run([*CAPS, SVS_CC, self.source, "-o", self.folder / "parallel"])
        self.assertIn(warning, built.stderr)
        harness.run(["c++", "-std=c++20", "-I", harness.ROOT / "runtime/include", self.source,
                     "-o", self.folder / "sequential"])
        self.assertEqual(harness.run([self.folder / "parallel"], {"SVS_HOSTILE": "1"}).stdout,
                         harness.run([self.folder / "sequential"]).stdout)

    def test_within_the_limits_nothing_is_serialized(self) -> None:
        for text in (programs.call_depth(250), programs.nested_loops(100),
                     programs.nested_task_loops(20), programs.nested_statement_tasks(40),
                     programs.terms_of_one_index(2000), programs.accesses_of_one_task(500)):
            self.assertEqual(self.messages(text), "")

    def test_calls_that_multiply(self) -> None:
        self.expect_sequential_output(programs.doubling_calls(40), "the size and depth of a task's")

    def test_too_many_accesses_in_a_loop(self) -> None:
        self.expect_sequential_output(programs.accesses_of_one_task(2500),
                                      "limit on the accesses of a loop's body")

    def test_too_many_statement_tasks(self) -> None:
        self.expect_sequential_output(programs.statement_tasks_in_one_function(1500),
                                      "limit on the accesses of all the statement tasks")

    def test_brackets_too_deep_for_clang(self) -> None:
        self.expect_sequential_output(programs.nested_blocks(300), "bracket nesting level exceeded")


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1] + sys.argv[2:])
