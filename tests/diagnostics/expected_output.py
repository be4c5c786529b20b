"""Compares all that svs-cc prints for a file with the transcript at the file's end.

Each line `//$ FLAGS` is one run of `svs-cc -fsyntax-only FLAGS FILE`. The `//>` lines after it are
its standard error, its standard output and, unless it is zero, its exit status.
"""

import argparse
import re
import shlex
from pathlib import Path

import harness

COMMON_FLAGS = ["--svs-cxx=clang++-19", "-fsyntax-only"]


def with_actual_output(case: Path, svs_cc: Path) -> str:
    text = ""
    for line in case.read_text().splitlines(keepends=True):
        if not line.startswith("//>"):
            text += line
        if line.startswith("//$"):
            result = harness.run([svs_cc, *COMMON_FLAGS, *shlex.split(line[3:]), case.name],
                                 cwd=case.parent, check=False)
            status = f"exit status {result.returncode}" if result.returncode else ""
            output = result.stderr + result.stdout + status
            text += "".join(f"//> {each}".rstrip() + "\n" for each in output.splitlines())
    if not re.search(r"^//\$", text, re.MULTILINE):
        raise harness.Failure(f"{case} has no //$ line")
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--svs-cc", type=Path, required=True)
    parser.add_argument("--update", action="store_true", help="rewrite the transcripts")
    parser.add_argument("cases", type=Path, nargs="+")
    arguments = parser.parse_args()
    for case in arguments.cases:
        actual = with_actual_output(case, arguments.svs_cc.resolve())
        if arguments.update:
            case.write_text(actual)
        else:
            harness.expect_same(case.read_text(), actual,
                                f"{case} differs; the target update-expected rewrites it")


if __name__ == "__main__":
    harness.main(main)
