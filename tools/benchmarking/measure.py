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
from typing import Any, TypedDict

from .manifest import SUBJECT, BenchmarkError, Case, Variant
from .scaling import Scaling, scaling_of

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
    kilobytes: float | None  # of memory, at the peak
    ratio: float  # of this median to that of svs
    synchronization_lines: int | None
    metrics: dict[str, float]


class Verdict(TypedDict):
    beside: str
    least: float
    ratio: float | None  # None if a variant that it names was not built
    met: bool


class Limit(TypedDict):
    """A target that is a greatest value."""
    name: str
    most: float
    value: float
    met: bool


class Result(TypedDict):
    benchmark: str
    case: str
    status: str  # measured, skipped or failed
    reason: str
    variants: dict[str, Timing]
    targets: list[Verdict]
    tenth: dict[str, Timing]  # svs and sequential, on a tenth of the input
    scaling: Scaling | None
    limits: list[Limit]


@dataclass(frozen=True)
class Run:
    seconds: float
    output: str
    metrics: dict[str, float]
    kilobytes: int | None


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
    memory = re.search(r"^memory: (\d+) kB$", ended.stderr, re.MULTILINE)
    return Run(seconds, re.sub(case.varies, "", ended.stdout),
               {name: float(value) for name, value in metrics}, int(memory[1]) if memory else None)


def run_by_turns(case: Case, variants: list[Variant], settings: Settings) -> dict[str, list[Run]]:
    """Each round starts one variant later, so that no variant always follows the same one."""
    runs: dict[str, list[Run]] = {variant.name: [] for variant in variants}
    reference: tuple[str, str] | None = None
    for turn in range(case.runs or settings.runs):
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


def read_sites(case: Case, settings: Settings) -> list[dict[str, Any]]:
    """From a run of its own, since recording statistics takes time."""
    subject = next(variant for variant in case.variants if variant.name == SUBJECT)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stats.json")
        environment = {**subject.environment, "SVS_STATS": str(path)}
        run_once(case, replace(subject, environment=environment), settings)
        sites: list[dict[str, Any]] = json.loads(path.read_text())["sites"]
        return sites


def add_statistics(case: Case, settings: Settings, result: Result) -> None:
    try:
        if case.counters:
            sites = read_sites(case, settings)
            result["variants"][SUBJECT]["metrics"].update(
                {name: sum(site[name] for site in sites) for name in case.counters})
        if case.serial_share is not None:
            tries = sorted((scaling_of(read_sites(case, settings)) for _ in range(settings.runs)),
                           key=lambda each: each["serial_share"])
            scaling = result["scaling"] = tries[len(tries) // 2]
            result["limits"].append(limit("serial share", case.serial_share,
                                          scaling["serial_share"]))
    except (OSError, KeyError, TypeError, ValueError, ZeroDivisionError) as error:
        raise BenchmarkError(f"SVS_STATS did not give the counters: {error}") from error


def limit(name: str, most: float, value: float) -> Limit:
    return {"name": name, "most": most, "value": value, "met": value <= most}


def summarize(case: Case, variant: Variant, runs: dict[str, list[Run]],
              settings: Settings) -> Timing:
    own = runs[variant.name]
    seconds = [run.seconds for run in own]
    sizes = [run.kilobytes for run in own if run.kilobytes is not None]
    median = statistics.median(seconds)
    quartiles = statistics.quantiles(seconds, method="inclusive") if len(own) > 1 else [median]
    return {
        "command": shlex.join(command_line(case, variant, settings)),
        "peer": variant.is_peer,
        "seconds": seconds,
        "median": median,
        "spread": (quartiles[-1] - quartiles[0]) / 2 / median,
        "kilobytes": statistics.median(sizes) if sizes else None,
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


def time_variants(case: Case, variants: list[Variant], settings: Settings) -> dict[str, Timing]:
    runs = run_by_turns(case, variants, settings)
    return {each.name: summarize(case, each, runs, settings) for each in variants}


def fill_in(case: Case, built: list[Variant], settings: Settings, result: Result) -> None:
    timings = result["variants"] = time_variants(case, built, settings)
    result["targets"] = [judge(case, target, timings) for target in case.targets]
    add_statistics(case, settings, result)
    pair = [variant for variant in built if variant.name in (SUBJECT, "sequential")]
    if case.tenth and len(pair) == 2 and not settings.quick:
        smaller = replace(case, arguments=case.arguments + case.tenth)
        result["tenth"] = time_variants(smaller, pair, settings)
    if case.added_seconds is not None and len(pair) == 2:
        added = timings[SUBJECT]["median"] - timings["sequential"]["median"]
        result["limits"].append(limit("added seconds", case.added_seconds, added))
    result["status"] = "measured"


def blank_result(case: Case, status: str, reason: str) -> Result:
    return {"benchmark": case.benchmark, "case": case.name, "status": status, "reason": reason,
            "variants": {}, "targets": [], "tenth": {}, "scaling": None, "limits": []}


def measure(case: Case, settings: Settings) -> Result:
    result = blank_result(case, "skipped", "")
    built = [variant for variant in case.variants if (settings.programs / variant.program).exists()]
    if SUBJECT not in (variant.name for variant in built):
        result["reason"] = "it is not built"
    elif any("{data}" in word for word in case.arguments) and not settings.data.is_dir():
        result["reason"] = "it needs real input (see --data)"
    else:
        try:
            fill_in(case, built, settings, result)
        except BenchmarkError as error:
            return blank_result(case, "failed", str(error))
    return result


def outcomes(result: Result) -> list[bool]:
    """Whether each of its targets is met."""
    return [each["met"] for each in result["targets"]] + [each["met"] for each in result["limits"]]
