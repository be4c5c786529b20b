"""Tests that a dialect program built by svs-cc does what its sequential build does.

Besides the `// plan:` comments (see check_plans.py), a program may hold these lines:

    // flags: -fno-strict-aliasing   more flags for both builds
    // env: SVS_ORDERED=kdg          one more parallel run with these settings, for each such line
    // fails: PATTERN                every run must fail, with this in its standard error
"""

import argparse
import re
import shlex
import tempfile
from pathlib import Path

import check_plans
import harness

EAGER = {"SVS_EAGER": "1"}
RUNS = [
    *({**EAGER, "SVS_THREADS": threads} for threads in ("1", "2", "3", "8")),
    {**EAGER, "SVS_THREADS": "4", "SVS_HOSTILE": "1"},
    {"SVS_THREADS": "2"},
]


def directives(text: str, name: str) -> list[str]:
    return re.findall(rf"^// {name}: *(.*)$", text, re.MULTILINE)


def runs_for(text: str) -> list[dict[str, str]]:
    return RUNS + [{**EAGER, "SVS_THREADS": "4", **dict(re.findall(r"(\w+)=(\S*)", line))}
                   for line in directives(text, "env")]


def output_of(program: Path, settings: dict[str, str], failure_patterns: list[str]) -> str:
    result = harness.run([program], settings, cwd=program.parent, check=not failure_patterns)
    for pattern in failure_patterns:
        if result.returncode == 0 or not re.search(pattern, result.stderr):
            raise harness.Failure(f"{harness.show([program], settings)}\nshould fail with "
                                  f"'{pattern}', but gave {result.returncode}:\n{result.stderr}")
    return result.stdout


def test(source: Path, compiler: str, svs_cc: str, folder: Path) -> None:
    text = source.read_text(errors="replace")
    flags = [flag for line in directives(text, "flags") for flag in shlex.split(line)]
    fails = directives(text, "fails")

    parallel, sequential = folder / "parallel", folder / "sequential"
    built = harness.run([svs_cc, f"--svs-cxx={compiler}", "--svs-explain=json", "-O2",
                         *harness.STRICT_FLAGS, "-Wno-error=svs", source, *flags, "-o", parallel])
    explanation = check_plans.parse_explanation(built.stdout)
    check_plans.check(source, explanation)
    for finding in explanation["findings"]:
        if f"{finding['message']} [-W{finding['group']}]" not in built.stderr:
            raise harness.Failure(f"svs-cc did not warn: {finding['message']}")

    harness.run([compiler, "-O0", *harness.STRICT_FLAGS, "-I", harness.ROOT / "runtime/include",
                 source, *flags, "-o", sequential])
    expected = output_of(sequential, {}, fails)
    if not expected and not fails:
        raise harness.Failure("the program prints nothing, so there is nothing to compare")
    for settings in runs_for(text):
        harness.expect_same(expected, output_of(parallel, settings, fails),
                            f"{harness.show([parallel], settings)} differs from {sequential}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--svs-cc", required=True)
    parser.add_argument("--cxx", default="c++")
    parser.add_argument("--keep", type=Path, help="build in this folder, and leave the programs")
    parser.add_argument("source", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = (arguments.keep or Path(temporary)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        test(arguments.source.resolve(), arguments.cxx, arguments.svs_cc, folder)


if __name__ == "__main__":
    harness.main(main)
