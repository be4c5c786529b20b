"""Builds dialect programs with a sanitizer, which must report nothing under any schedule."""

import argparse
import re
import shlex
import tempfile
from pathlib import Path

import harness
import run_program

REPORT = re.compile(r"Sanitizer|runtime error:")


def check(source: Path, options: argparse.Namespace, program: Path) -> None:
    text = source.read_text(errors="replace")
    flags = [flag for line in run_program.directives(text, "flags") for flag in shlex.split(line)]
    harness.run([options.svs_cc, f"--svs-cxx={options.cxx}", f"-fsanitize={options.sanitize}",
                 "-gline-tables-only" if "clang" in options.cxx else "-g1", options.optimize,
                 source, *flags, "-o", program])
    libraries: list[dict[str, str]] = [{}]
    libraries += [{"LD_LIBRARY_PATH": str(each.resolve())} for each in options.runtime]
    outputs = set()
    for settings in [{"SVS_THREADS": "1"}, *run_program.runs_for(text)]:
        for library in libraries:
            result = harness.run([program], {**settings, **library}, cwd=program.parent,
                                 check=not run_program.directives(text, "fails"))
            if REPORT.search(result.stderr):
                raise harness.Failure(f"{harness.show([program], settings)}\n{result.stderr}")
            outputs.add(result.stdout)
    if len(outputs) != 1:
        raise harness.Failure("the output depends on the schedule")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--svs-cc", default=harness.ROOT / "build/bin/svs-cc")
    parser.add_argument("--cxx", default="g++")
    parser.add_argument("--sanitize", default="address,undefined")
    parser.add_argument("--optimize", default="-O0", help="give it as --optimize=-O1")
    parser.add_argument("--runtime", type=Path, action="append", default=[],
                        help="the folder of an instrumented libsvs.so, to run with as well")
    parser.add_argument("sources", nargs="*", type=Path, help="default: all of tests/programs")
    options = parser.parse_args()
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for source in options.sources or sorted(harness.ROOT.glob("tests/programs/*/*.cpp")):
            try:
                check(source, options, Path(folder) / "program")
                print(f"{source}: clean", flush=True)
            except harness.Failure as failure:
                failures += 1
                print(f"{source}: {failure}", flush=True)
    if failures:
        raise harness.Failure(f"{failures} programs")


if __name__ == "__main__":
    harness.main(main)
