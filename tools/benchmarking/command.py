"""The command line of tools/benchmark."""

import argparse
import json
import os
import platform
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from .manifest import BenchmarkError, Case, find_cases
from .measure import Result, Settings, measure, outcomes
from .plot import svg
from .table import markdown, progress_line, target_count

DESCRIPTION = """Runs every sample and micro-benchmark beside its sequential form and its peers, by
turns, verifies their results, and writes results.json, results.md and results.svg. The exit status
is 1 if a program fails or two disagree, 2 for a mistake in the set-up, and with --strict 3 if a
target is missed."""


def positive(word: str) -> int:
    if not word.isdigit() or int(word) < 1:
        raise argparse.ArgumentTypeError(f"expected a positive integer, not '{word}'")
    return int(word)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/benchmark", description=DESCRIPTION)
    add = parser.add_argument
    add("filters", nargs="*", metavar="TEXT", help="run the cases whose name contains any of these")
    add("--quick", action="store_true", help="smaller inputs and fewer runs")
    add("--list", action="store_true", help="name the cases, and stop")
    add("--runs", type=positive, help="of each variant (default 5, or 3 with --quick)")
    add("--threads", type=positive, default=2, help="and CPUs, for every variant (default 2)")
    add("--strict", action="store_true", help="fail if a target is missed")
    add("--tree", type=Path, default=Path(__file__).resolve().parents[2],
        help="the source tree, with the manifests")
    add("--build", type=Path, help="a configured build folder (default TREE/build)")
    add("--no-build", action="store_true", help="take the programs as they are")
    add("--data", type=Path, help="real inputs (default: the build's SVS_SHARED_DIR/data)")
    add("--output", type=Path, help="the folder for the results (default BUILD/benchmark)")
    return parser.parse_args()


def first_match(pattern: str, path: Path) -> str:
    found = re.search(pattern, path.read_text(), re.MULTILINE) if path.exists() else None
    return found[1] if found else ""


def cached(build: Path, variable: str) -> str:
    return first_match(rf"^{variable}:\w+=(.*)$", build / "CMakeCache.txt")


def select(cases: list[Case], options: argparse.Namespace) -> list[Case]:
    cases = [case for case in cases if not options.quick or case.quick is not None]
    for text in options.filters:
        if not any(text in case.label for case in cases):
            raise BenchmarkError(f"no case's name contains '{text}' (see --list)")
    chosen = [case for case in cases if any(text in case.label for text in options.filters or [""])]
    # On one thread tasks run inline, and there is no scheduler to measure.
    if options.threads == 1:
        chosen = [replace(case, serial_share=None) for case in chosen]
    # The targets are set for two threads.
    return chosen if options.threads == 2 else [replace(case, targets={}) for case in chosen]


def build_programs(build: Path, jobs: int) -> None:
    if not (build / "CMakeCache.txt").exists():
        raise BenchmarkError(f"{build} is not a configured build folder (see --build)")
    command = ["cmake", "--build", str(build), "--target", "benchmarks", "--parallel", str(jobs)]
    if subprocess.run(command, stdout=sys.stderr).returncode != 0:
        raise BenchmarkError("the benchmarks did not build")


def confine(threads: int) -> None:
    """oneTBB reads no variable for its number of threads, but it does obey the affinity mask."""
    cpus = sorted(os.sched_getaffinity(0))
    if threads > len(cpus):
        raise BenchmarkError(f"{threads} threads need as many CPUs, and there are {len(cpus)} "
                             "(see --threads)")
    os.sched_setaffinity(0, cpus[:threads])


def describe_machine(build: Path) -> dict[str, str]:
    compiler = cached(build, "CMAKE_CXX_COMPILER")
    version = subprocess.check_output([compiler, "--version"], text=True) if compiler else "unknown"
    return {"cpu": first_match(r"^model name\s*: (.*)$", Path("/proc/cpuinfo"))
            or platform.machine(),
            "compiler": version.splitlines()[0],
            "build_type": cached(build, "CMAKE_BUILD_TYPE") or "unknown"}


def write_results(results: list[Result], settings: Settings, build: Path, folder: Path) -> None:
    machine = describe_machine(build)
    conditions = (f"Medians of {settings.runs} interleaved runs on {settings.threads} threads"
                  f"{', in quick mode' if settings.quick else ''}. {machine['cpu']}; "
                  f"{machine['compiler']}; {machine['build_type']} build.")
    record = {"version": 1, "machine": machine, "threads": settings.threads, "runs": settings.runs,
              "quick": settings.quick, "results": results}
    for name, content in (("results.json", json.dumps(record, indent=1) + "\n"),
                          ("results.md", markdown(results, conditions)),
                          ("results.svg", svg(results))):
        partial = folder / f"{name}.partial"
        partial.write_text(content, encoding="utf-8")
        partial.replace(folder / name)


def run(options: argparse.Namespace) -> int:
    cases = select(find_cases(options.tree), options)
    if options.list:
        print(*(case.label for case in cases), sep="\n")
        return 0
    build = options.build or options.tree / "build"
    if not options.no_build:
        build_programs(build, options.threads)
    confine(options.threads)
    shared = Path(cached(build, "SVS_SHARED_DIR") or options.tree.parent / "shared")
    settings = Settings(programs=build / "samples/bin", data=options.data or shared / "data",
                        threads=options.threads, runs=options.runs or (3 if options.quick else 5),
                        quick=options.quick)
    folder = options.output or build / "benchmark"
    folder.mkdir(parents=True, exist_ok=True)

    results = []
    for number, case in enumerate(cases, 1):
        print(f"[{number}/{len(cases)}] {case.label}: ", end="", flush=True)
        results.append(measure(case, settings))
        print(progress_line(results[-1]), flush=True)
    statuses = [result["status"] for result in results]
    if set(statuses) <= {"skipped"}:
        raise BenchmarkError("no case could run")
    write_results(results, settings, build, folder)
    print(f"{statuses.count('measured')} measured, {statuses.count('skipped')} skipped, "
          f"{statuses.count('failed')} failed. {target_count(results)} The results are in {folder}")
    if "failed" in statuses:
        return 1
    met = all(all(outcomes(result)) for result in results)
    return 3 if options.strict and not met else 0


def main() -> int:
    try:
        return run(parse_arguments())
    except (BenchmarkError, OSError) as error:
        print(f"tools/benchmark: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
