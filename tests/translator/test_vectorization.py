"""Tests that an independent loop's body is vectorised, both inline and where threads run it."""

import argparse
import re
import tempfile
from pathlib import Path

import harness

PROGRAM = """#include <vector>
#include <svs/keywords.hpp>
void kernel(%s) { %s }
"""
# Each has one multiplication of floats, which shows as mulps where it is vectorised.
KERNELS = [
    ("float* y, const float* x, float a, int n",
     "task for (int i = 0; i < n; ++i) y[i] += a * x[i];"),
    ("std::vector<float>& v", "task for (float& each : v) each *= 3;"),
    ("std::vector<float>& y, const std::vector<float>& x",
     "task for (std::size_t i = 1; i < x.size(); ++i) y[i] = x[i] * x[i - 1];"),
]
PATHS = {"inline": r"^_Z6kernel", "parallel": r"counted_source.*3runERNS0_10task_batchE$"}


def vectorised_functions(assembly: str) -> list[str]:
    bodies = re.findall(r"^(_Z[\w$]+):.*?$(.*?)\.cfi_endproc", assembly, re.MULTILINE | re.DOTALL)
    return [name for name, body in bodies if "mulps" in body]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--svs-cc", required=True)
    parser.add_argument("compilers", nargs="+")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        source, assembly = Path(folder, "kernel.cpp"), Path(folder, "kernel.s")
        for kernel in KERNELS:
            source.write_text(PROGRAM % kernel)
            for compiler in options.compilers:
                harness.run([options.svs_cc, f"--svs-cxx={compiler}", "-O3", "-Werror", "-S",
                             source, "-o", assembly])
                found = vectorised_functions(assembly.read_text())
                for path, pattern in PATHS.items():
                    if not any(re.search(pattern, name) for name in found):
                        raise harness.Failure(f"{compiler} left the {path} path of '{kernel[1]}' "
                                              f"scalar; it vectorised {found}")


if __name__ == "__main__":
    harness.main(main)
