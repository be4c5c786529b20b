"""Prints how the translator's CPU time grows with the size of a file."""

import argparse
import resource
import tempfile
from pathlib import Path

import harness
import programs

# Each with the smaller of its two sizes.
SHAPES = [(programs.functions_with_a_loop, 500), (programs.functions_with_statement_tasks, 500),
          (programs.instantiations, 500), (programs.loops_in_one_function, 500),
          (programs.statement_tasks_in_one_function, 100), (programs.callees_of_one_task, 500),
          (programs.accesses_of_one_task, 100)]


def cpu_seconds(svs_cc: Path, text: str, repeats: int) -> float:
    """The least of several translations, in none of which a task may be serialized."""
    times = []
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "program.cpp"
        source.write_text(text)
        for _ in range(repeats):
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            harness.run([svs_cc, "--svs-emit", "-Werror=svs-serialized", source, "-o", "/dev/null"])
            after = resource.getrusage(resource.RUSAGE_CHILDREN)
            times.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--svs-cc", type=Path, default=harness.ROOT / "build/bin/svs-cc")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("shapes", nargs="*", help="names of functions in programs.py; default: all")
    options = parser.parse_args()
    base = cpu_seconds(options.svs_cc, programs.functions_with_a_loop(1), 3 * options.repeats)
    print(f"A file with one task takes {base:.2f} s, which is left out below.\n")
    print("| File grows in | Size | Seconds | Ten times the size | Ratio |\n|---|---|---|---|---|")
    for shape, size in SHAPES:
        if options.shapes and shape.__name__ not in options.shapes:
            continue
        small, large = (cpu_seconds(options.svs_cc, shape(each), options.repeats) - base
                        for each in (size, 10 * size))
        print(f"| {shape.__name__.replace('_', ' ').capitalize()} | {size} | {small:.2f} | "
              f"{large:.2f} | {large / small:.0f} |", flush=True)


if __name__ == "__main__":
    harness.main(main)
