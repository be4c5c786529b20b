"""Compares random programs built by svs-cc with their sequential builds.

A program that fails is shrunk, statement by statement, and left in the current directory.
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

import check_plans
import generator
import harness

HERE = Path(__file__).resolve().parent
RUNS = [{"SVS_EAGER": "1", "SVS_THREADS": threads, **({"SVS_HOSTILE": seed} if seed else {})}
        for threads, seed in (("1", ""), ("2", ""), ("3", "1"), ("1", "2"), ("8", "3"))]


class Mismatch(harness.Failure):
    def __init__(self, message: str, case: str) -> None:
        super().__init__(message)
        self.case = case


def compare(program: generator.Tree, options: argparse.Namespace) -> Counter[str]:
    """Returns how many sites got each plan."""
    with tempfile.TemporaryDirectory() as name:
        source, parallel, sequential = (Path(name) / each for each in ("random.cpp", "p", "s"))
        source.write_text(generator.text_of(program))
        flags = ["-std=c++20", "-O0", "-I", str(HERE), str(source), "-o"]
        built = harness.run([options.svs_cc, f"--svs-cxx={options.cxx}", "--svs-explain=json",
                             *flags, parallel])
        if "this file's tasks run sequentially" in built.stderr:
            raise Mismatch(f"the translation failed:\n{built.stderr}", "")
        harness.run([options.cxx, "-I", harness.ROOT / "runtime/include", *flags, sequential])
        expected = harness.run([sequential]).stdout.splitlines()
        for settings in RUNS:
            result = harness.run([parallel], settings, check=False)
            actual = result.stdout.splitlines()
            if result.returncode != 0 or actual != expected:
                same = next((index for index, (a, b) in enumerate(zip(actual, expected)) if a != b),
                            len(actual))
                case = next((line for line in expected[same:] if line.startswith("case")), "case ")
                raise Mismatch(f"with {settings}: status {result.returncode}, first difference in "
                               f"'{case}'\n{result.stderr}",
                               case.split(" ")[1] if result.returncode == 0 else "")
        sites = check_plans.parse_explanation(built.stdout)["sites"]
        return Counter(site["plan"] for site in sites)


def shrink(program: generator.Tree, failure: Mismatch, options: argparse.Namespace) -> None:
    def drop(choices: list[generator.Choice]) -> None:
        for choice in choices:
            choice.dropped = True
        try:
            compare(program, options)
        except Mismatch:
            return
        for choice in choices:
            choice.dropped = False

    if failure.case:
        drop([choice for choice in generator.choices_of(program)
              if generator.text_of(choice).startswith("void case_") and
              not generator.text_of(choice).startswith(f"void case_{failure.case}(")])
    for choice in generator.choices_of(program):
        drop([choice])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--svs-cc", required=True)
    parser.add_argument("--cxx", default="c++")
    parser.add_argument("--seed", type=int, default=1, help="of the first program")
    parser.add_argument("--programs", type=int, default=1)
    parser.add_argument("--cases", type=int, default=30, help="in each program")
    parser.add_argument("--keep-whole", action="store_true", help="do not shrink a failure")
    options = parser.parse_args()

    plans: Counter[str] = Counter()
    for seed in range(options.seed, options.seed + options.programs):
        program = generator.make_program(seed, options.cases)
        try:
            plans += compare(program, options)
        except Mismatch as failure:
            if not options.keep_whole:
                shrink(program, failure, options)
            Path(f"random_{seed}.cpp").write_text(generator.text_of(program))
            raise harness.Failure(f"seed {seed}, kept as random_{seed}.cpp: {failure}") from None
    total = sum(plans.values())
    print(f"{total} sites: " + ", ".join(f"{count} {plan}" for plan, count in plans.most_common()))
    # Running everything serially would pass any comparison.
    if plans["serialized"] * 2 > total:
        raise harness.Failure("most sites were serialized")


if __name__ == "__main__":
    harness.main(main)
