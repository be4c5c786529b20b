"""Shows that the random programs can fail: breaks each rule of mutations.py in a scratch copy.

Prints a row for each rule, and fails if a break goes unnoticed. The checker is not used.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import generator
import harness
from mutations import MUTATIONS, Mutation
from trial import Mismatch, Setup, Trial


class Scratch:
    """A copy of the project, and programs that pass as long as it is whole."""

    def __init__(self, folder: Path, options: argparse.Namespace) -> None:
        self.root = folder / "svs"
        self.options = options
        self.trials: list[tuple[Trial, Path]] = []
        listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
        for name in harness.run(listing, cwd=harness.ROOT).stdout.splitlines():
            (self.root / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(harness.ROOT / name, self.root / name)
        self.cmake("--preset", "default", "-DBUILD_TESTING=OFF", *options.cmake_options)
        self.build()

    def cmake(self, *arguments: str) -> None:
        # With no limit on time: a first build without ccache is long.
        result = subprocess.run(["cmake", *arguments], cwd=self.root, capture_output=True,
                                env={**os.environ, "CCACHE_BASEDIR": str(self.root)}, text=True,
                                check=False)
        if result.returncode != 0:
            raise harness.Failure(result.stdout[-4000:] + result.stderr)

    def build(self) -> None:
        self.cmake("--build", "build", "--target", "svs_tools", f"-j{self.options.jobs}")

    def add_program(self) -> None:
        seed = len(self.trials) + 1
        folder = self.root.parent / f"program_{seed}"
        folder.mkdir()
        trial = Trial(generator.make_program(seed, self.options.cases).text(),
                      Setup(str(self.root / "build/bin/svs-cc"), self.options.cxx), folder)
        program = trial.build("whole")
        trial.run(program)
        self.trials.append((trial, program))

    def try_broken(self, mutation: Mutation, first: int) -> tuple[int, Mismatch] | None:
        """Runs the programs from index `first` on, with the rule broken."""
        path = self.root / mutation.file
        whole = path.read_text()
        path.write_text(whole.replace(mutation.before, mutation.after))
        try:
            self.build()
            for seed, (trial, program) in enumerate(self.trials[first:], start=first + 1):
                built = program if mutation.is_in_runtime() else trial.build("broken")
                try:
                    trial.run(built)
                except Mismatch as failure:
                    return seed, failure
            return None
        finally:
            path.write_text(whole)

    def catch(self, mutation: Mutation) -> tuple[int, Mismatch] | None:
        """The first seed whose program fails with the rule broken."""
        first = 0
        while first < self.options.programs:
            if first == len(self.trials):
                self.build()
                self.add_program()
            if caught := self.try_broken(mutation, first):
                return caught
            first = len(self.trials)
        return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cxx", default="clang++-19", help="for the random programs")
    parser.add_argument("--cases", type=int, default=150, help="in each program")
    parser.add_argument("--programs", type=int, default=4, help="the most to try for one rule")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--only", type=int, action="append", help="a rule's number, from 1")
    parser.add_argument("cmake_options", nargs="*", help="after --")
    options = parser.parse_args()
    chosen = [each for number, each in enumerate(MUTATIONS, start=1)
              if not options.only or number in options.only]
    for each in chosen:
        if (harness.ROOT / each.file).read_text().count(each.before) != 1:
            raise harness.Failure(f"{each.file} has changed: restate the break of '{each.rule}'")

    survivors = []
    with tempfile.TemporaryDirectory() as folder:
        scratch = Scratch(Path(folder), options)
        print("| Rule broken | First program to fail | Its cases that fail |\n|---|---|---|")
        for each in chosen:
            caught = scratch.catch(each)
            result = f"{caught[0]} | {len(caught[1].cases)}" if caught else "none | "
            print(f"| {each.rule} | {result} |", flush=True)
            survivors += [] if caught else [each.rule]
    if survivors:
        raise harness.Failure("not caught: " + "; ".join(survivors))


if __name__ == "__main__":
    harness.main(main)
