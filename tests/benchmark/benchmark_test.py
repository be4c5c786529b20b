"""Tests tools/benchmark on programs that report fixed times."""

import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

COMMAND = Path(__file__).resolve().parents[2] / "tools/benchmark"

PEER_SOURCE = """#include <mutex>
std::mutex guard;  /* a mutex
                      in a comment */
#pragma omp parallel for
for (int i = 0; i < n; ++i) {
  const std::lock_guard lock(guard);
  puts("atomic");
}
"""


class BenchmarkTest(unittest.TestCase):
    def setUp(self) -> None:
        self.tree = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.folder = self.tree / "samples/toy"
        self.folder.mkdir(parents=True)
        (self.tree / "build/samples/bin").mkdir(parents=True)
        (self.folder / "toy.cpp").write_text("task for (int i : all) anyorder f(i);\ntask g();\n")
        (self.folder / "peer.cpp").write_text(PEER_SOURCE)
        self.case: dict[str, Any] = {"name": "a <b>", "arguments": "--size 9", "quick": "--size 1"}
        self.manifest: dict[str, Any] = {"version": 1, "cases": [self.case], "variants": {
            "svs": {"program": "toy", "source": "toy.cpp"},
            "sequential": {"program": "plain"},
            "locks": {"program": "locks", "source": "peer.cpp"}}}
        self.program("toy", 0.25)
        self.program("plain", 0.5)
        self.program("locks", 0.2)

    def program(self, name: str, seconds: float, action: str = "echo 42") -> None:
        path = self.tree / "build/samples/bin" / name
        path.write_text(f"#!/bin/sh\necho {name} \"$@\" >>'{self.tree}/log'\n{action}\n"
                        f"echo 'metric: width 7' >&2\necho 'time: {seconds} s' >&2\n")
        path.chmod(0o755)

    def benchmark(self, status: int, *arguments: str) -> str:
        (self.folder / "benchmark.json").write_text(json.dumps(self.manifest))
        ended = subprocess.run([sys.executable, "-B", COMMAND, "--tree", self.tree, "--no-build",
                                "--runs=2", "--threads=1", *arguments],
                               capture_output=True, text=True, timeout=60)
        if "need as many CPUs" in ended.stderr:
            self.skipTest("targets are judged on two CPUs")
        self.assertEqual(ended.returncode, status, ended.stdout + ended.stderr)
        return ended.stdout + ended.stderr

    def output(self, suffix: str) -> str:
        return (self.tree / f"build/benchmark/results.{suffix}").read_text()

    def test_reports_ratios_lines_and_metrics(self) -> None:
        self.benchmark(0)
        variants = json.loads(self.output("json"))["results"][0]["variants"]
        self.assertEqual(variants["sequential"]["ratio"], 2)
        self.assertEqual(variants["svs"]["metrics"], {"width": 7})
        self.assertIn("| 250 ms ±0% | 2.00× ±0% |  | 0.80× ±0% locks |  | svs 1, locks 2 |",
                      self.output("md"))
        self.assertIn("toy: a <b>", ElementTree.fromstring(self.output("svg")).itertext())

    def test_judges_targets(self) -> None:
        self.case["targets"] = {"sequential": 2, "sequential|locks": 0.9, "peers": 0.5}
        self.assertIn("2 of 3 targets met", self.benchmark(0, "--threads=2"))
        self.assertIn("0.9× sequential and locks: **missed** (0.80×)", self.output("md"))
        self.benchmark(3, "--threads=2", "--strict")

    def test_a_missing_peer_meets_no_target(self) -> None:
        self.case["targets"] = {"peers": 0.5}
        (self.tree / "build/samples/bin/locks").unlink()
        self.benchmark(3, "--threads=2", "--strict")
        self.assertIn("not measured", self.output("md"))

    def test_interleaves_and_shrinks_in_quick_mode(self) -> None:
        self.benchmark(0, "--quick")
        self.assertEqual((self.tree / "log").read_text().splitlines(),
                         [f"{name} --size 9 --size 1"
                          for name in ("toy", "plain", "locks", "plain", "locks", "toy")])

    def test_outputs_must_agree_unless_declared(self) -> None:
        self.program("locks", 0.2, "echo 43")
        self.assertIn("locks printed '43\\n', but svs printed '42\\n'", self.benchmark(1))
        self.manifest["variants"]["locks"]["exact"] = False
        self.benchmark(0)

    def test_a_failed_check_fails_the_run(self) -> None:
        self.program("plain", 0.5, "echo wrong >&2; exit 1")
        self.assertIn("ended with status 1: wrong", self.benchmark(1))

    def test_skips_a_case_without_its_data(self) -> None:
        self.manifest["cases"].append({"name": "real", "arguments": "{data}/file"})
        self.assertIn("1 measured, 1 skipped", self.benchmark(0, "--data", str(self.tree / "none")))

    def test_sums_counters_over_sites(self) -> None:
        stats = json.dumps({"sites": [{"tasks": 1000}, {"tasks": 234}]})
        self.program("toy", 0.25, f"echo 42; echo '{stats}' >\"${{SVS_STATS:-/dev/null}}\"")
        self.case["counters"] = ["tasks"]
        self.benchmark(0)
        self.assertIn("- toy, a <b>: width 7, tasks 1,234", self.output("md"))

    def test_projects_from_work_span_and_serial_time(self) -> None:
        stats = json.dumps({"sites": [{
            "tasks": 1000, "executors": {"levels": 1}, "work_ns": 960_000, "span_ns": 40_000,
            "scheduler_ns": 40_000, "serial_scheduler_ns": 40_000}]})
        self.program("toy", 0.25, f"echo 42; echo '{stats}' >\"${{SVS_STATS:-/dev/null}}\"")
        self.case["serial_share"] = 0.01
        self.benchmark(0, "--strict")
        self.assertNotIn("serial share", self.output("md"))
        self.benchmark(3, "--strict", "--threads=2")
        self.assertIn("serial share under 1.00%: **missed** (4.00%)", self.output("md"))
        self.assertIn("| levels | 1,000 | 960 µs | 40 µs | 40 ns | 4.00% | 9.6× | 12.0× |",
                      self.output("md"))

    def test_compares_growth_and_added_time(self) -> None:
        for name in ("toy", "plain"):
            self.program(name, 0.5, "echo 42; echo \"memory: ${4:-9}0240 kB\" >&2\n"
                                    "[ $# = 2 ] || echo 'time: 0.05 s' >&2")
        self.case |= {"tenth": "--size 1", "added_seconds": 0.001}
        self.benchmark(0, "--strict")
        self.assertIn("| toy | 1.00× | 10.0× | 10.0× | 10 to 88 | 10 to 88 |", self.output("md"))
        self.assertIn("added time under 1 ms: met", self.output("md"))

    def test_filters(self) -> None:
        self.manifest["cases"].append({"name": "other"})
        self.assertEqual(self.benchmark(0, "--list", "oth"), "toy: other\n")
        self.assertIn("no case's name contains 'none'", self.benchmark(2, "none"))

    def test_rejects_faulty_manifests(self) -> None:
        for field, value, message in (("argument", "", "case 1: unknown field 'argument'"),
                                      ("name", 3, "'name' must be str"),
                                      ("targets", {"tbb": 1}, "'tbb' names no variant"),
                                      ("variants", ["locks"], "no variant 'svs'")):
            self.manifest["cases"] = [self.case | {field: value}]
            self.assertIn(message, self.benchmark(2))
        self.manifest["version"] = 2
        self.assertIn("benchmark.json: only version 1", self.benchmark(2))


if __name__ == "__main__":
    unittest.main()
