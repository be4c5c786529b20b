"""The JSON and DOT explanations hold the static graph, and keep source text as text."""

import json
import sys
import tempfile
import unittest
from pathlib import Path

import harness

SVS_CC = sys.argv[1]
FILE = 'a "b" &lt; \\N é.cpp'
AWKWARD = r'''cells["\"&lt;\\"[n & 1]]'''
SOURCE = f"""\
#include <svs/keywords.hpp>
void f(int* cells, float& apart, int n) {{
  task {AWKWARD} = 1;
  task apart = 2;
  task ++cells[0];
}}
"""


class Formats(unittest.TestCase):
    def explain(self, form: str) -> str:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / FILE).write_text(SOURCE)
        return harness.run([SVS_CC, "-fsyntax-only", f"--svs-explain={form}", FILE],
                           cwd=self.folder).stdout

    def test_json(self) -> None:
        explanation = json.loads(self.explain("json"))
        self.assertEqual((explanation["format"], explanation["version"], explanation["file"]),
                         ("svs-explain", 1, FILE))
        sites = explanation["sites"]
        self.assertEqual([site["line"] for site in sites], [3, 4, 5])
        self.assertIn(("writes", AWKWARD),
                      [(access["mode"], access["expression"]) for access in sites[0]["accesses"]])
        edges = {frozenset((number, conflict["other_site"]))
                 for number, site in enumerate(sites) for conflict in site["conflicts"]}
        self.assertEqual({edge for edge in edges if len(edge) == 2}, {frozenset((0, 2))})

    def test_dot(self) -> None:
        dot = self.explain("dot")
        (self.folder / "tasks.dot").write_text(dot)
        graph = json.loads(harness.run(["dot", "-Tjson", self.folder / "tasks.dot"]).stdout)
        drawn = [step["text"] for step in graph["objects"][0]["_ldraw_"] if step["op"] == "T"]
        self.assertEqual(drawn[0], f"{FILE}:3:3 in f")
        self.assertIn(f"writes {AWKWARD}", drawn)
        names = [node["name"] for node in graph["objects"]]
        self.assertEqual([(names[edge["tail"]], names[edge["head"]]) for edge in graph["edges"]
                          if edge["tail"] != edge["head"]], [("site0", "site2")])


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], *sys.argv[2:]])
