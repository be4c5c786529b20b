#!/usr/bin/env python3
"""Tests one command line of a sample: its parallel build must behave as its sequential build."""

import argparse
import difflib
import os
import re
import subprocess
import sys

TIMEOUT_SECONDS = 60

# The eager runs take the parallel path however small the input; the last run is what users get.
SETTINGS = [
    {"SVS_THREADS": "1", "SVS_EAGER": "1"},
    {"SVS_THREADS": "2", "SVS_EAGER": "1"},
    {"SVS_THREADS": "5", "SVS_EAGER": "1"},
    {"SVS_THREADS": "2"},
]


def run(command: list[str], settings: dict[str, str], rejection: str | None) -> str:
    """Returns the command's output, once it has succeeded or, if so wanted, been rejected."""
    label = " ".join([f"{name}={value}" for name, value in settings.items()] + command)
    try:
        result = subprocess.run(command, env=os.environ | settings, capture_output=True,
                                text=True, errors="replace", timeout=TIMEOUT_SECONDS)
    except subprocess.TimeoutExpired:
        sys.exit(f"{label}\ndid not end within {TIMEOUT_SECONDS} s")
    if rejection is None and result.returncode != 0:
        sys.exit(f"{label}\nended with status {result.returncode}:\n{result.stderr}")
    if rejection is not None and (result.returncode not in (1, 2)
                                  or not re.search(rejection, result.stderr)):
        sys.exit(f"{label}\nshould fail with /{rejection}/, but ended with status "
                 f"{result.returncode}:\n{result.stderr}")
    return result.stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sequential", required=True, help="the plain compiler's build")
    parser.add_argument("--parallel", help="svs-cc's build")
    parser.add_argument("--expect", action="append", default=[], help="a pattern in the output")
    parser.add_argument("--rejects", help="the run must fail with this pattern in its message")
    parser.add_argument("--varies", help="a pattern for output that may differ between runs")
    parser.add_argument("arguments", nargs="*")
    options = parser.parse_args()

    def checked_lines(program: str, settings: dict[str, str]) -> list[str]:
        output = run([program, *options.arguments], settings, options.rejects)
        if not output and options.rejects is None:
            sys.exit(f"{program} printed no result")
        for pattern in options.expect:
            if not re.search(pattern, output, re.MULTILINE):
                sys.exit(f"{program} {settings}: /{pattern}/ is not in the output:\n{output}")
        return (re.sub(options.varies, "", output) if options.varies else output).splitlines()

    reference = checked_lines(options.sequential, {})
    for settings in SETTINGS if options.parallel else []:
        lines = checked_lines(options.parallel, settings)
        if lines != reference:
            sys.exit("\n".join(difflib.unified_diff(reference, lines, "sequential", str(settings),
                                                    lineterm="")))


if __name__ == "__main__":
    main()
