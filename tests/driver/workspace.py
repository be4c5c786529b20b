"""A scratch directory in which a test uses svs-cc as a user would."""

import json
import os
import shutil
import subprocess
import tempfile
import unittest
from collections.abc import Mapping
from pathlib import Path

import harness

TREE = Path(os.environ.get("TEST_TREE", harness.ROOT / "build"))
SVS_CC = TREE / "bin/svs-cc"
STRICT = "-Werror=svs-serialized"

SQUARES = """\
#include <cstdio>
#include <svs/keywords.hpp>
long squares[1000];
int main() {
  task for (int i = 0; i < 1000; ++i) squares[i] = i * i;
  long sum = 0;
  for (long square : squares) sum += square;
  std::printf("%ld\\n", sum);
}
"""
SUM_OF_SQUARES = "332833500\n"

# A loop over a function of another file. With SHARED, the function's calls all conflict.
CALLER = """\
#include <cstdio>
#include <svs/keywords.hpp>
void step(unsigned long* cells, int i);
unsigned long cells[20000];
int main() {
  task for (int i = 0; i < 20000; ++i) step(cells, i);
  unsigned long hash = 0;
  for (unsigned long cell : cells) hash = hash * 31 + cell;
  std::printf("%lu\\n", hash);
}
"""
CALLEE = """\
#include "choice.hpp"
void step(unsigned long* cells, int i) {
#ifdef SHARED
  cells[i % 2] = cells[i % 2] * 3 + i;
#else
  cells[i] = i;
#endif
}
"""


def caller_output(shared: bool) -> str:
    cells = [0] * 20000
    for i in range(len(cells)):
        if shared:
            cells[i % 2] = (cells[i % 2] * 3 + i) % 2**64
        else:
            cells[i] = i
    result = 0
    for cell in cells:
        result = (result * 31 + cell) % 2**64
    return f"{result}\n"


Result = subprocess.CompletedProcess[str]


class Workspace(unittest.TestCase):
    """Every test also checks that nothing is left in TMPDIR or beside an output."""

    maxDiff = None

    def setUp(self) -> None:
        top = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="driver-test-")))
        self.folder, self.temporary = top / "work", top / "tmp"
        self.folder.mkdir()
        self.temporary.mkdir()
        self.settings = {"TMPDIR": str(self.temporary), "CCACHE_DIR": str(top / "ccache"),
                         "SVS_CXX": "g++", "CXX": "g++", "LC_ALL": "C"}

    def tearDown(self) -> None:
        left = [*self.temporary.glob("svs*"), *self.folder.rglob("*.svs*")]
        self.assertEqual(left, [])

    def write(self, files: Mapping[str, str]) -> None:
        for name, text in files.items():
            path = self.folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
            if text.startswith("#!"):
                path.chmod(0o755)

    def read(self, name: str) -> str:
        return (self.folder / name).read_text(errors="replace")

    def call(self, *command: str | Path, check: bool = True, **settings: str) -> Result:
        return harness.run(command, {**self.settings, **settings}, cwd=self.folder, check=check)

    def svs(self, *arguments: str | Path, check: bool = True) -> Result:
        return self.call(SVS_CC, *arguments, check=check)

    def plans(self, *arguments: str | Path) -> list[str]:
        output = self.svs("--svs-explain=json", *arguments).stdout
        return [site["plan"] for line in output.splitlines() for site in json.loads(line)["sites"]]

    def uses_runtime(self, binary: str) -> bool:
        return "[libsvs.so" in self.call("readelf", "--dynamic", binary).stdout

    def expect_output(self, program: str, expected: str) -> None:
        for threads in ("1", "4"):
            result = self.call(self.folder / program, SVS_EAGER="1", SVS_THREADS=threads)
            self.assertEqual(result.stdout, expected)

    def expect_parallel(self, program: str, expected: str = SUM_OF_SQUARES) -> None:
        self.assertTrue(self.uses_runtime(program), f"{program} was not translated")
        self.expect_output(program, expected)

    def svs_cc_with_translator(self, script: str) -> Path:
        """A copy of svs-cc that has a shell script for its translator."""
        self.write({"mock/libexec/svs/svs-translate": f"#!/bin/sh\n{script}\n"})
        for name in ("include", "lib"):
            (self.folder / "mock" / name).symlink_to(TREE / name)
        (self.folder / "mock/bin").mkdir()
        return Path(shutil.copy(SVS_CC, self.folder / "mock/bin"))
