"""Compares random programs built by svs-cc with their sequential builds, and checks them.

A program that fails is shrunk, and left in the current directory, fit for tests/programs/random.
"""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path

import generator
import harness
import regression
from shrink import shrink
from trial import Mismatch, Setup, compare


def keep(program: generator.Program, failure: Mismatch, setup: Setup, path: Path,
         shrinks: bool) -> None:
    narrow = replace(setup, runs=setup.runs and failure.stage != "check",
                     checks=setup.checks and failure.stage != "run")

    def still_fails() -> bool:
        try:
            compare(program.text(), narrow)
        except Mismatch as again:
            return again.stage == failure.stage
        return False

    if shrinks:
        shrink(program, next(iter(failure.cases), None), still_fails)
    elif failure.cases:
        program.cases = [program.cases[each] for each in failure.cases]
    path.write_text(program.text(regression.HEADER))
    if failure.stage != "build":
        regression.finish(path, setup.svs_cc)


def summary(plans: Counter[str]) -> str:
    return f"{plans.total()} sites: " + ", ".join(f"{count} {plan}"
                                                  for plan, count in plans.most_common())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--svs-cc", required=True)
    parser.add_argument("--cxx", default="c++")
    parser.add_argument("--level", default="0", help="of optimisation")
    parser.add_argument("--seed", type=int, default=1, help="of the first program")
    parser.add_argument("--programs", type=int, default=1)
    parser.add_argument("--cases", type=int, default=30, help="in each program")
    parser.add_argument("--no-check", action="store_true", help="leave out the checked build")
    parser.add_argument("--no-shrink", action="store_true", help="keep the failing cases whole")
    options = parser.parse_args()
    setup = Setup(options.svs_cc, options.cxx, f"-O{options.level}", checks=not options.no_check)

    plans: Counter[str] = Counter()
    failed = []
    for seed in range(options.seed, options.seed + options.programs):
        program = generator.make_program(seed, options.cases)
        try:
            found = compare(program.text(), setup)
            print(f"seed {seed}: {summary(found)}", flush=True)
            plans += found
        except Mismatch as failure:
            print(f"seed {seed}: {failure}", flush=True)
            failed.append(f"random_{seed}.cpp")
            keep(program, failure, setup, Path(failed[-1]), not options.no_shrink)
    print(f"passed {summary(plans)}")
    if failed:
        raise harness.Failure("see " + ", ".join(failed))
    # Running everything serially would pass any comparison.
    if plans["serialized"] * 2 > plans.total():
        raise harness.Failure("most sites were serialized")


if __name__ == "__main__":
    harness.main(main)
