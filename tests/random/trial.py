"""Builds one random program in each way, and compares what the builds do."""

import functools
import re
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from subprocess import CompletedProcess

import check_plans
import harness

HERE = Path(__file__).resolve().parent
# With one thread, a hostile run takes its tasks out of order however busy the machine is.
RUNS = [{"SVS_EAGER": "1", "SVS_THREADS": threads, **({"SVS_HOSTILE": seed} if seed else {})}
        for threads, seed in (("1", "1"), ("1", "2"), ("1", "3"), ("2", ""), ("3", "4"),
                              ("8", "5"))]


@dataclass(frozen=True)
class Setup:
    svs_cc: str
    cxx: str
    level: str = "-O0"
    runs: bool = True  # the parallel build
    checks: bool = True  # the build with --svs-check


class Mismatch(harness.Failure):
    """`stage` is "build", "run" or "check". A build's failure belongs to no case."""

    def __init__(self, stage: str, cases: list[int], message: str) -> None:
        super().__init__(f"{stage}: {message}")
        self.stage = stage
        self.cases = cases


@functools.cache
def fixed_addresses() -> list[str]:
    """A prefix that makes a hostile run on one thread repeat exactly. A container may forbid it."""
    prefix = ["setarch", "-R"]
    return prefix if harness.run([*prefix, "true"], check=False).returncode == 0 else []


def by_case(output: str) -> dict[int, str]:
    cases: dict[int, str] = defaultdict(str)
    for number, text in re.findall(r"^case (\d+)\n((?:[^c].*\n)*)", output, re.MULTILINE):
        cases[int(number)] += text
    return cases


def expect_output(stage: str, program: Path, settings: dict[str, str], expected: str) -> None:
    def run(*case: str) -> CompletedProcess[str]:
        return harness.run(["timeout", "100", *fixed_addresses(), program, *case], settings,
                           check=False)

    whole = run()
    if whole.returncode == 0 and whole.stdout == expected:
        return
    # A crash or a report ends the run, so the cases that it did not reach run one by one.
    reached = by_case(whole.stdout)
    faults = {}
    for number, wanted in by_case(expected).items():
        result = whole if number in reached else run(str(number))
        if by_case(result.stdout).get(number) != wanted:
            faults[number] = f"status {result.returncode} {result.stderr.strip()}"
    raise Mismatch(stage, list(faults), "\n".join([
        f"{harness.show([program.name], settings)} differs, with status {whole.returncode}",
        *(f"  case {number}: {fault}" for number, fault in faults.items())]))


class Trial:
    """One program, in a folder of its own."""

    def __init__(self, text: str, setup: Setup, folder: Path) -> None:
        self.setup = setup
        self.source = folder / "random.cpp"
        self.source.write_text(text)
        self.flags: list[str | Path] = ["-std=c++20", "-I", HERE, self.source, "-o"]
        plain = folder / "plain"
        harness.run([setup.cxx, "-I", harness.ROOT / "runtime/include", *self.flags, plain])
        self.expected = harness.run([plain]).stdout
        self.plans: Counter[str] = Counter()

    def build(self, name: str, *options: str) -> Path:
        """Also counts the sites of each plan. A template's site counts once, by its first."""
        program = self.source.parent / name
        result = harness.run([self.setup.svs_cc, f"--svs-cxx={self.setup.cxx}", self.setup.level,
                              "--svs-explain=json", *options, *self.flags, program], check=False)
        if result.returncode != 0 or "this file's tasks run sequentially" in result.stderr:
            raise Mismatch("build", [], result.stderr[-4000:])
        sites = check_plans.parse_explanation(result.stdout)["sites"]
        self.plans = Counter({site["line"]: site["plan"] for site in reversed(sites)}.values())
        return program

    def run(self, program: Path) -> None:
        for settings in RUNS:
            expect_output("run", program, settings, self.expected)


def compare(text: str, setup: Setup) -> Counter[str]:
    """Returns how many sites got each plan."""
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(text, setup, Path(folder))
        if setup.runs:
            trial.run(trial.build("parallel"))
        if setup.checks:
            expect_output("check", trial.build("checked", "--svs-check"), {}, trial.expected)
        return trial.plans
