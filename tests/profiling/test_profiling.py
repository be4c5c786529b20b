"""SVS_STATS, SVS_TRACE, SVS_DOT, the hooks and svs-report, on a program built by svs-cc.

Takes the folder of the tools, and a C++ compiler.
"""

import html
import json
import re
import subprocess
import sys
import tempfile
import unittest
from collections import Counter
from pathlib import Path
from typing import Any

import harness

TOOLS, COMPILER = Path(sys.argv[1]).resolve(), sys.argv[2]
SOURCE = Path(__file__).resolve().with_name("every_executor.cpp")
AWKWARD_FILE = 'a "b" <i>&amp; é.cpp'
AWKWARD_TEXT = r'cells[where[i] + "\"<b>&"[5]]'
MODES: list[dict[str, str]] = [
    {}, {"SVS_HOSTILE": "1"}, {"SVS_EAGER": "0"}, {"SVS_EAGER": "0", "SVS_THREADS": "1"}]

LINES = {name: number for number, line in enumerate(SOURCE.read_text().split("\n"), start=1)
         for name in re.findall(r"// site: (\w+)", line)}
TASKS = {LINES[name]: int(count)
         for name, count in re.findall(r"// site: (\w+) (\d+)", SOURCE.read_text())}


class Profiling(unittest.TestCase):
    folder: Path
    sum_line: str

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        (cls.folder / AWKWARD_FILE).write_text(SOURCE.read_text())
        harness.run([TOOLS / "svs-cc", f"--svs-cxx={COMPILER}", *harness.STRICT_FLAGS, AWKWARD_FILE,
                     "-o", "parallel"], cwd=cls.folder)
        harness.run([COMPILER, *harness.STRICT_FLAGS, "-I", TOOLS.parent / "include", SOURCE,
                     "-o", "sequential"], cwd=cls.folder)
        cls.sum_line = harness.run([cls.folder / "sequential"]).stdout.split("\n")[0]

    def profile(self, *arguments: str, **settings: str) -> subprocess.CompletedProcess[str]:
        result = harness.run([self.folder / "parallel", *arguments],
                             {"SVS_EAGER": "1", "SVS_THREADS": "3", **settings}, cwd=self.folder)
        self.assertEqual(result.stdout.split("\n")[0], self.sum_line)
        return result

    def load(self, name: str) -> Any:
        return json.loads((self.folder / name).read_text())

    def sites(self, **settings: str) -> dict[int, Any]:
        self.assertEqual(self.profile(SVS_STATS="stats.json", **settings).stderr, "")
        return {site["line"]: site for site in self.load("stats.json")["sites"]}

    def test_each_executor_counts_its_tasks(self) -> None:
        for settings in MODES:
            with self.subTest(settings):
                sites = self.sites(**settings)
                self.assertEqual({line: site["tasks"] for line, site in sites.items()}, TASKS)
                for site in sites.values():
                    self.assertEqual(site["file"], AWKWARD_FILE)
                    self.assertLessEqual(site["span_ns"], site["work_ns"])

    def test_inline_tasks_say_why(self) -> None:
        for line, site in self.sites(SVS_EAGER="0", SVS_THREADS="1").items():
            self.assertEqual(site["inline"],
                             [{"reason": "there is one thread", "tasks": TASKS[line]}], line)

    def test_conflicts_name_their_expressions(self) -> None:
        sites = self.sites()
        worst = sites[LINES["scatter"]]["conflicts"][0]
        self.assertEqual(worst["later"], {"expression": AWKWARD_TEXT, "file": AWKWARD_FILE,
                                          "line": LINES["scatter"] + 1})
        self.assertEqual(sites[LINES["ordered"]]["conflicts"][0]["later"]["expression"],
                         "cells[time % 4]")
        self.assertEqual(sites[LINES["independent"]]["true_conflicts"], 0)

    def test_text_statistics(self) -> None:
        text = self.profile(SVS_STATS="-").stderr
        self.assertRegex(text, "^SvS statistics, version 1: parallel, 3 threads")
        self.assertIn(f"{AWKWARD_FILE}:{LINES['scatter']}\n  plan             inspected", text)
        self.assertIn(AWKWARD_TEXT, text)

    def test_the_timeline_holds_every_task(self) -> None:
        self.profile(SVS_TRACE="trace.json")
        tasks: Counter[str] = Counter()
        for event in self.load("trace.json")["traceEvents"]:
            if event.get("cat") in ("tasks", "inline"):
                self.assertEqual(event["ph"], "X")
                self.assertGreaterEqual(min(event["ts"], event["dur"]), 0)
                tasks[event["name"]] += event["args"]["tasks"]
        self.assertEqual(tasks, {f"{AWKWARD_FILE}:{line}": count for line, count in TASKS.items()})

    def test_graphviz_reads_the_graph(self) -> None:
        self.profile(SVS_DOT="run.dot")
        harness.run(["acyclic", "-n", self.folder / "run.dot"])
        graph = json.loads(harness.run(["dot", "-Tjson", self.folder / "run.dot"]).stdout)
        drawn = {step.get("text") for each in graph["objects"] for step in each.get("_ldraw_", [])}
        self.assertLessEqual({f"{AWKWARD_FILE}:{line}" for line in TASKS}, drawn)
        self.assertTrue(graph["edges"])

    def test_limits_say_what_they_dropped(self) -> None:
        result = self.profile(SVS_TRACE="short.json", SVS_TRACE_LIMIT="5", SVS_DOT="short.dot",
                              SVS_DOT_LIMIT="2")
        trace = self.load("short.json")
        self.assertEqual(sum(event["ph"] == "X" for event in trace["traceEvents"]), 5)
        self.assertEqual(sum(site["tasks"] for site in trace["svs"]["sites"]), sum(TASKS.values()))
        self.assertIn(f"dropped the last {trace['svs']['dropped_events']} events", result.stderr)
        self.assertRegex(result.stderr, r"SVS_DOT: dropped \d+ nodes")
        self.assertEqual((self.folder / "short.dot").read_text().count(" [label="), 2)
        harness.run([TOOLS / "svs-report", "short.json"], cwd=self.folder)
        self.assertIn("events were dropped", (self.folder / "short.html").read_text())

    def test_bad_settings_only_warn(self) -> None:
        result = self.profile(SVS_STATS="missing/stats", SVS_TRACE=".", SVS_DOT="/dev/full",
                              SVS_TRACE_LIMIT="many")
        self.assertEqual(re.findall(r"^svs: warning: (\w+): ", result.stderr, re.MULTILINE),
                         ["SVS_TRACE_LIMIT", "SVS_STATS", "SVS_TRACE", "SVS_DOT"])

    def test_hooks_see_every_task(self) -> None:
        total = sum(TASKS.values())
        for settings in MODES:
            self.assertIn(f"hooks {total} {total}\n", self.profile("hooks", **settings).stdout)
        self.assertIn("hooks 0 0\n", harness.run([self.folder / "sequential", "hooks"]).stdout)

    def test_the_report_in_a_browser(self) -> None:
        self.profile(SVS_TRACE="run.json")
        # One batch is made long enough to show, however the run was timed.
        trace = self.load("run.json")
        next(event for event in trace["traceEvents"] if event.get("cat") == "tasks")["dur"] = 1e9
        (self.folder / "run.json").write_text(json.dumps(trace))
        harness.run([TOOLS / "svs-report", self.folder / "run.json"])
        page = harness.run(
            ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--dump-dom",
             "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND",
             f"--user-data-dir={self.folder}/browser", (self.folder / "run.html").as_uri()]).stdout

        self.assertNotRegex(page, r"<(b|i|script|link|img)\b")
        self.assertIn(f"<mark>{html.escape(AWKWARD_TEXT, quote=False)}</mark> ^= i;", page)
        self.assertRegex(page, r'<svg id="timeline"(?s:.*)<rect [^>]*><title>a "b" &lt;i&gt;')
        lost = {str(site["id"]): site["lost_ns"] for site in self.load("run.json")["svs"]["sites"]}
        self.assertEqual([lost[site] for site in re.findall(r'href="#site(\d+)"', page)],
                         sorted(lost.values(), reverse=True))

    def test_the_report_refuses_bad_input(self) -> None:
        for text, complaint in (("SvS statistics", "not JSON"), ("[]", "not a file that"),
                                ('{"format": "svs-stats", "version": 2}', "has version 2"),
                                ('{"format": "svs-stats", "version": 1}', "a field is missing")):
            (self.folder / "bad.json").write_text(text)
            result = harness.run([TOOLS / "svs-report", "bad.json"], cwd=self.folder, check=False)
            self.assertEqual(result.returncode, 1)
            self.assertRegex(result.stderr, f"^svs-report: error: bad.json: {complaint}")
            self.assertFalse((self.folder / "bad.html").exists())


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], *sys.argv[3:]])
