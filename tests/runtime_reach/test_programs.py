"""Tests where reachable sets serve. Without them the tasks run alone, with the same output."""

import argparse
import json
import tempfile
from pathlib import Path

import harness

SOURCE = harness.ROOT / "tests/programs/links/relinking.cpp"
# It does not link the runtime, so the runtime could not see its links.
HOST = """#include <dlfcn.h>
int main(int, char** argv) {
  void* library = dlopen(argv[1], RTLD_NOW | RTLD_GLOBAL);
  return library ? reinterpret_cast<int (*)()>(dlsym(library, "main"))() : 1;
}
"""


def run(command: harness.Command, folder: Path) -> tuple[str, int]:
    """The output, and how many tasks ran alone."""
    stats = folder / "stats.json"
    output = harness.run(command, {"SVS_EAGER": "1", "SVS_THREADS": "3", "SVS_STATS": str(stats)})
    return output.stdout, sum(entry["tasks"] for site in json.loads(stats.read_text())["sites"]
                              for entry in site["inline"] if "not be bounded" in entry["reason"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--svs-cc", required=True)
    parser.add_argument("--cxx", required=True)
    options = parser.parse_args()
    build = [options.svs_cc, f"--svs-cxx={options.cxx}"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        code, program, library, host = (folder / each for each in ("a.o", "a", "a.so", "host"))
        harness.run([*build, "-fPIC", "-c", SOURCE, "-o", code])
        outputs = set()
        for flag in ("-pie", "-no-pie", "-static"):
            harness.run([*build, flag, code, "-o", program])
            output, alone = run([program], folder)
            outputs.add(output)
            if alone != 0:
                raise harness.Failure(f"linked with {flag}, {alone} tasks ran alone")

        harness.run([*build, "-shared", code, "-o", library])
        (folder / "host.cpp").write_text(HOST)
        harness.run([options.cxx, folder / "host.cpp", "-ldl", "-o", host])
        output, alone = run([host, library], folder)
        if alone == 0:
            raise harness.Failure("a loaded library trusted links that it cannot all see")
        if outputs != {output}:
            raise harness.Failure("the outputs differ")


if __name__ == "__main__":
    harness.main(main)
