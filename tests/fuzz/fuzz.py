"""Builds a libFuzzer harness under AddressSanitizer and UndefinedBehaviorSanitizer, and runs it."""

import argparse
import re
import struct
import tempfile
from pathlib import Path
from typing import NamedTuple

import harness


class Fuzzer(NamedTuple):
    sources: list[str]  # patterns, from the project's root
    seeds: list[bytes]  # each starts with the letter of its parser


FUZZERS = {
    "own_formats": Fuzzer(
        ["tests/fuzz/own_formats.cpp", "runtime/src/machine.cpp", "runtime/src/settings.cpp",
         "runtime/static/backend_threads.cpp",
         *(f"translator/driver/{name}.cpp" for name in
           ("back_end", "command", "formats", "include_scan", "peers", "system"))],
        [b"r-DA='b c' \"d\\\"e\" f\\ g\n",
         b"c-c a.cpp -o a.o -MD -MF a.d -Wp,-MMD,b.d -x c++ - -Iinc -std=c++20 -Wno-svs-serialized",
         b"c--svs-cxx=g++ --svs-explain=json --svs-peer=b.cpp -Xpreprocessor -DA -Xclang -O2 a.cc "
         b"-ffile-prefix-map=a=b --include=h -Werror=svs -fpack-struct -D_GLIBCXX_DEBUG -S",
         b"fname 3 a b\nempty 0 \n",
         b"sinput 8 peer.cpp\nstate 1 x\norigin 4 user\nsymbol 1 f\n",
         b"da.o: o.svs/a.cpp \\\n /w/./b.hpp\n",
         b"p#define __cplusplus 202002L\n#define __clang_major__ 19\nTarget: x\n"
         b"#include <...> search starts here:\n include\nEnd\n",
         b"i#define H <a.h>\n#/**/include H\n#include_next \"peer.cpp\"\nint step(int (a)) {}\n",
         b"g0::/a\n|1 2 0:3 / /g rw x:1 - cgroup2 cgroup2 rw\n|150000 100000\n",
         b"g3:cpu,cpuacct:/d/a\n|1 2 0:3 /d /g rw - cgroup cgroup rw,cpu\n|max 1\n"]),
    "sample_readers": Fuzzer(
        ["tests/fuzz/sample_readers.cpp", "tests/fuzz/*_reader.cpp", "samples/common/*.cpp"],
        [b"gc roads\np sp 4 3\na 1 2 7\na 2 1 2.5\na 3 3 0\n",
         b"g# from to\n30 10\n10 30 2\n",
         b"g%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n1 1\n3 1\n",
         b"g" + "1 2\r\n2 3\r\n".encode("utf-16"),
         b"m%%MatrixMarket matrix coordinate real general\n% note\n3 2 2\n1 1 4\n3 2 -.5D1\n",
         b"m%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n2\n3\n",
         b"ov 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 2.5\nvt 0 0\nf 1/1 2//1 -2/1/1 4\n",
         b"nINPUT(1)\nOUTPUT(4)\n4 = NAND(3, 2)\n3 = NOT(1)\nINPUT(2)\n",
         b"iP2\n# note\n2 2\n9\n0 3 6 9\n",
         b"iP5 2 1 65535\n\x01\x02\x03\x04",
         b"b1\n42 40 0.1 0 0.2 0.5 C 0 4.76\n",
         b"c3 2 2\na 1 END\nb 1 a c END\nc 1 b END\n",
         b"f" + struct.pack("<fi9f", 200, 1, *[0.01] * 9)]),
}


def build(fuzzer: Fuzzer, compiler: str, program: Path) -> None:
    sources = sorted(path for pattern in fuzzer.sources for path in harness.ROOT.glob(pattern))
    folders = [harness.ROOT / name for name in (".", "samples", "runtime/include", "runtime/src")]
    harness.run([compiler, "-std=c++20", "-gline-tables-only", "-D_GLIBCXX_ASSERTIONS",
                 "-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all",
                 *(f"-I{folder}" for folder in folders), *sources, "-o", program])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fuzzer", choices=FUZZERS)
    parser.add_argument("--cxx", default="clang++-19")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=20_000, help="inputs to try")
    parser.add_argument("--keep", type=Path, help="a folder for the program, corpus and findings")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = (options.keep or Path(temporary)).resolve()
        (folder / "corpus").mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(FUZZERS[options.fuzzer].seeds):
            (folder / "corpus" / f"seed{number}").write_bytes(seed)
        build(FUZZERS[options.fuzzer], options.cxx, folder / "fuzzer")
        # Compared values include addresses, and the corpus is reloaded by the clock. Without
        # either, a seed gives the same inputs on every run.
        repeatable = [] if options.keep else ["-use_cmp=0", "-reload=0"]
        log = harness.run([folder / "fuzzer", f"-seed={options.seed}", f"-runs={options.runs}",
                           "-max_len=512", "-malloc_limit_mb=512", *repeatable, "corpus"],
                          cwd=folder).stderr
    summary = re.search(r"^#\d+\s+DONE.*? corp: \S+", log, re.MULTILINE)
    if summary is None:
        raise harness.Failure(f"the fuzzer did not finish:\n{log}")
    print(summary[0])


if __name__ == "__main__":
    harness.main(main)
