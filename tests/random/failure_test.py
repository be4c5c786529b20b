"""Tests what becomes of a failure: it is found, replays, shrinks, and ends as a regression test.

A false `touches` clause stands for a fault of the compiler.
"""

import argparse
import re
import tempfile
from pathlib import Path

import generator
import harness
import regression
import run_program
from shrink import shrink
from tree import Choice, choices_of, text_of
from trial import HERE, Mismatch, Setup, Trial, fixed_addresses

LIE = "touches () opaque_stir(&w.total, 1, i);\n"
GUILTY = 2


def lying_program() -> generator.Program:
    program = generator.make_program(1, 4)
    honest = Choice(["stir(w.a[i], i);\n"])
    program.cases[GUILTY].parts.insert(1, Choice(
        ["task for (Word i = 0; i < size; ++i) {\n", honest, Choice([LIE]), "}\n"]))
    return program


def test_failure_replays(trial: Trial) -> None:
    program = trial.build("parallel")
    try:
        trial.run(program)
    except Mismatch as failure:
        harness.expect_same(str([GUILTY]), str(failure.cases), "the failing cases")
    else:
        raise harness.Failure("the lie went unnoticed")

    def output(seed: int) -> str:
        return harness.run([*fixed_addresses(), program],
                           {"SVS_THREADS": "1", "SVS_HOSTILE": str(seed)}).stdout

    outputs = [output(seed) for seed in range(8)]
    if len({*outputs} - {trial.expected}) < 4:
        raise harness.Failure("seeds should differ in their wrong results")
    for seed, first in enumerate(outputs if fixed_addresses() else []):
        harness.expect_same(first, output(seed), f"seed {seed} does not replay")


def shrunk_program(suspect: int | None) -> generator.Program:
    program = lying_program()
    shrink(program, suspect, lambda: LIE in program.text())
    left = [each for case in program.cases if not case.dropped for each in choices_of(case.parts)]
    harness.expect_same(f"task for (Word i = 0; i < size; ++i) {{\n{LIE}}}\n", text_of([*left]),
                        f"what is left when case {suspect} is suspected")
    harness.expect_same(str([str(GUILTY)]), str(re.findall(r"Word case_(\d+)", program.text())),
                        "the cases that are left")
    return program


def test_regression_test(setup: Setup, folder: Path) -> None:
    # The same place as in the project, relative to the generator's headers.
    (folder / "random").symlink_to(HERE)
    source = folder / "programs/random/shrunk.cpp"
    source.parent.mkdir(parents=True)
    source.write_text(shrunk_program(GUILTY).text(regression.HEADER))
    regression.finish(source, setup.svs_cc)
    try:
        run_program.test(source, setup.cxx, setup.svs_cc, folder)
    except harness.Failure as failure:
        if "differs from" not in str(failure):
            raise
    else:
        raise harness.Failure("the shrunk program passes")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--svs-cc", required=True)
    parser.add_argument("--cxx", required=True)
    options = parser.parse_args()
    setup = Setup(options.svs_cc, options.cxx)
    for wrong_suspect in (None, 0):
        shrunk_program(wrong_suspect)
    with tempfile.TemporaryDirectory() as folder:
        test_failure_replays(Trial(lying_program().text(), setup, Path(folder)))
        test_regression_test(setup, Path(folder))


if __name__ == "__main__":
    harness.main(main)
