"""Runs the variants of a case by turns, and turns their times into a result."""

import json
import os
import re
import shlex
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypedDict

from .manifest import SUBJECT, BenchmarkError, Case, Variant

TIMEOUT_SECONDS = 300


@dataclass(frozen=True)
class Settings:
    programs: Path
    data: Path
    threads: int
    runs: int
    quick: bool


class Timing(TypedDict):
    command: str
    peer: bool
    seconds: list[float]
    median: float
    spread: float  # half the distance between the quartiles, as a share of the median
    ratio: float  # of this median to that of svs
    synchronization_lines: int | None
    metrics: dict[str, float]


class Verdict(TypedDict):
    beside: str
    least: float
    ratio: float | None  # None if a variant that it names was not built
    met: bool


class Result(TypedDict):
    benchmark: str
    case: str
    status: str  # measured, skipped or failed
    reason: str
    variants: dict[str, Timing]
    targets: list[Verdict]


@dataclass(frozen=True)
class Run:
    seconds: float
    output: str
    metrics: dict[str, float]


def command_line(case: Case, variant: Variant, settings: Settings) -> list[str]:
    quick = case.quick if settings.quick and case.quick else []
    arguments = [*case.arguments, *quick, *variant.arguments]
    return [variant.program, *(word.replace("{data}", str(settings.data)) for word in arguments)]


def run_once(case: Case, variant: Variant, settings: Settings) -> Run:
    command = command_line(case, variant, settings)
    threads = str(variant.threads or settings.threads)
    environment = {**os.environ, "SVS_THREADS": threads, "OMP_NUM_THREADS": threads,
                   **case.environment, **variant.environment}
    start = time.perf_counter()
    try:
        ended = subprocess.run([settings.programs / command[0], *command[1:]], env=environment,
                               capture_output=True, text=True, errors="replace",
                               timeout=TIMEOUT_SECONDS)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise BenchmarkError(f"{variant.name}: {error}") from error
    seconds = time.perf_counter() - start
    if ended.returncode != 0:
        raise BenchmarkError(f"`{shlex.join(command)}` ended with status {ended.returncode}: "
                             f"{ended.stderr.strip()}")
    number = r"(-?\d+\.?\d*(?:e[-+]?\d+)?)"
    if not case.whole_process:
        reported = re.search(rf"^time: {number} s$", ended.stderr, re.MULTILINE)
        seconds = float(reported[1]) if reported else 0
        if seconds <= 0:
            raise BenchmarkError(f"`{shlex.join(command)}` reported no time")
    metrics = re.findall(rf"^metric: (.+) {number}$", ended.stderr, re.MULTILINE)
    return Run(seconds, re.sub(case.varies, "", ended.stdout),
               {name: float(value) for name, value in metrics})


def run_by_turns(case: Case, variants: list[Variant], settings: Settings) -> dict[str, list[Run]]:
    """Each round starts one variant later, so that no variant always follows the same one."""
    runs: dict[str, list[Run]] = {variant.name: [] for variant in variants}
    reference: tuple[str, str] | None = None
    for turn in range(settings.runs):
        first = turn % len(variants)
        for variant in variants[first:] + variants[:first]:
            run = run_once(case, variant, settings)
            runs[variant.name].append(run)
            if variant.exact:
                reference = reference or (variant.name, run.output)
                if run.output != reference[1]:
                    raise BenchmarkError(f"{variant.name} printed {run.output!r}, "
                                         f"but {reference[0]} printed {reference[1]!r}")
    return runs


def read_counters(case: Case, settings: Settings) -> dict[str, float]:
    """From a run of its own, since recording statistics takes time."""
    if not case.counters:
        return {}
    subject = next(variant for variant in case.variants if variant.name == SUBJECT)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stats.json")
        environment = {**subject.environment, "SVS_STATS": str(path)}
        run_once(case, replace(subject, environment=environment), settings)
        try:
            sites = json.loads(path.read_text())["sites"]
            return {name: sum(site[name] for site in sites) for name in case.counters}
        except (OSError, KeyError, TypeError, ValueError) as error:
            raise BenchmarkError(f"SVS_STATS did not give the counters: {error}") from error


def summarize(case: Case, variant: Variant, runs: dict[str, list[Run]],
              settings: Settings) -> Timing:
    own = runs[variant.name]
    seconds = [run.seconds for run in own]
    median = statistics.median(seconds)
    quartiles = statistics.quantiles(seconds, method="inclusive") if len(own) > 1 else [median]
    return {
        "command": shlex.join(command_line(case, variant, settings)),
        "peer": variant.is_peer,
        "seconds": seconds,
        "median": median,
        "spread": (quartiles[-1] - quartiles[0]) / 2 / median,
        "ratio": median / statistics.median(run.seconds for run in runs[SUBJECT]),
        "synchronization_lines": variant.synchronization,
        "metrics": {name: statistics.median(run.metrics[name] for run in own if name in run.metrics)
                    for name in own[0].metrics},
    }


def judge(case: Case, target: str, timings: dict[str, Timing]) -> Verdict:
    rivals, least = case.rivals(target), case.targets[target]
    ratio = min(timings[name]["ratio"] for name in rivals) if set(rivals) <= set(timings) else None
    return {"beside": target, "least": least, "ratio": ratio,
            "met": ratio is not None and ratio >= least}


def measure(case: Case, settings: Settings) -> Result:
    result: Result = {"benchmark": case.benchmark, "case": case.name, "status": "skipped",
                      "reason": "", "variants": {}, "targets": []}
    built = [variant for variant in case.variants if (settings.programs / variant.program).exists()]
    if SUBJECT not in (variant.name for variant in built):
        result["reason"] = "it is not built"
    elif any("{data}" in word for word in case.arguments) and not settings.data.is_dir():
        result["reason"] = "it needs real input (see --data)"
    else:
        try:
            runs = run_by_turns(case, built, settings)
            counters = read_counters(case, settings)
        except BenchmarkError as error:
            result["status"], result["reason"] = "failed", str(error)
            return result
        result["status"] = "measured"
        result["variants"] = {each.name: summarize(case, each, runs, settings) for each in built}
        result["variants"][SUBJECT]["metrics"].update(counters)
        result["targets"] = [judge(case, target, result["variants"]) for target in case.targets]
    return result
