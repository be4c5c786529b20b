"""Running commands and reporting failures, for the tests that are Python scripts."""

import difflib
import os
import shlex
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[2]
STRICT_FLAGS = ["-std=c++20", "-Wall", "-Wextra", "-Werror"]
TIMEOUT_SECONDS = 240

Command = Sequence[str | Path]


class Failure(Exception):
    """What a test found wrong."""


def show(command: Command, settings: Mapping[str, str] | None = None) -> str:
    """The command as it could be typed."""
    assignments = [f"{name}={shlex.quote(value)}" for name, value in (settings or {}).items()]
    return " ".join([*assignments, shlex.join(map(str, command))])


def environment(settings: Mapping[str, str] | None = None) -> dict[str, str]:
    """The caller's environment, less the SvS settings that would change a test's outcome."""
    kept = {name: value for name, value in os.environ.items()
            if not name.startswith("SVS_") or name == "SVS_CXX"}
    return {**kept, **(settings or {})}


def run(command: Command, settings: Mapping[str, str] | None = None, *, cwd: Path | None = None,
        check: bool = True) -> subprocess.CompletedProcess[str]:
    """Runs a command and captures its output. With `check`, it must succeed."""
    try:
        result = subprocess.run(command, env=environment(settings), cwd=cwd, capture_output=True,
                                stdin=subprocess.DEVNULL, encoding="utf-8",
                                errors="backslashreplace", timeout=TIMEOUT_SECONDS, check=False)
    except subprocess.TimeoutExpired as error:
        raise Failure(f"{show(command, settings)}\ndid not end in {error.timeout} s") from error
    if check and result.returncode != 0:
        raise Failure(f"{show(command, settings)}\nended with status {result.returncode}:\n"
                      f"{result.stderr}")
    return result


def expect_same(expected: str, actual: str, what: str) -> None:
    """Fails with the start of the difference."""
    if expected != actual:
        lines = difflib.unified_diff(expected.splitlines(), actual.splitlines(), "expected",
                                     "actual", lineterm="")
        raise Failure("\n".join([what, *list(lines)[:60]]))


def main(test: Callable[[], None]) -> NoReturn:
    """Turns a test's failure into a message and an exit status."""
    try:
        test()
    except (Failure, OSError) as failure:
        sys.exit(f"FAILED: {failure}")
    sys.exit(0)
