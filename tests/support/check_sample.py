"""Tests one command line of a sample: its parallel build must behave as its sequential build."""

import argparse
import re

import harness

# The eager runs take the parallel path however small the input; the last run is what users get.
SETTINGS = [
    {"SVS_THREADS": "1", "SVS_EAGER": "1"},
    {"SVS_THREADS": "2", "SVS_EAGER": "1"},
    {"SVS_THREADS": "5", "SVS_EAGER": "1"},
    {"SVS_THREADS": "2"},
]


def checked_output(program: str, settings: dict[str, str], options: argparse.Namespace) -> str:
    command = [program, *options.arguments]
    label = harness.show(command, settings)
    result = harness.run(command, settings, check=options.rejects is None)
    if options.rejects is None:
        if not result.stdout:
            raise harness.Failure(f"{label}\nprinted no result")
    elif result.returncode not in (1, 2) or not re.search(options.rejects, result.stderr):
        raise harness.Failure(f"{label}\nshould fail with /{options.rejects}/, but ended with "
                              f"status {result.returncode}:\n{result.stderr}")
    for pattern in options.expect:
        if not re.search(pattern, result.stdout, re.MULTILINE):
            raise harness.Failure(f"{label}\ndid not print /{pattern}/:\n{result.stdout}")
    return re.sub(options.varies, "", result.stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sequential", required=True, help="the plain compiler's build")
    parser.add_argument("--parallel", required=True, help="svs-cc's build")
    parser.add_argument("--checked", help="svs-cc's build with --svs-check")
    parser.add_argument("--expect", action="append", default=[], help="a pattern in the output")
    parser.add_argument("--rejects", help="the run must fail with this pattern in its message")
    parser.add_argument("--varies", default="", help="a pattern for output that may differ")
    parser.add_argument("arguments", nargs="*")
    options = parser.parse_args()

    reference = checked_output(options.sequential, {}, options)
    for settings in SETTINGS:
        harness.expect_same(reference, checked_output(options.parallel, settings, options),
                            harness.show([options.parallel, *options.arguments], settings))
    if options.checked:
        harness.expect_same(reference, checked_output(options.checked, {}, options),
                            harness.show([options.checked, *options.arguments]))


if __name__ == "__main__":
    harness.main(main)
