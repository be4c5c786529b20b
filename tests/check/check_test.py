"""Tests --svs-check: each lie is reported at its lines, and correct programs get no report."""

import argparse
import shlex
import tempfile
from pathlib import Path

import harness
from run_program import directives, output_of

HERE = Path(__file__).resolve().parent
ONE_THREAD = {"SVS_THREADS": "1"}
# The words of each report, and the comment on the line of the access. The task's comment is the
# lie's last word.
LIES = {"write": ("writes outside its footprint", "fill"),
        "read": ("reads outside its footprint", "read"),
        "statement": ("writes outside its footprint", "fill"),
        "ahead": ("reads outside its footprint", "peek"),
        "far ahead": ("reads outside its footprint", "peek"),
        "behind": ("reads outside its footprint", "glance"),
        "nested": ("writes outside its footprint", "fill"),
        "promise": ("the promise of this loop is broken", ""),
        "key": ("a key of this loop reads", "key")}


def build(options: argparse.Namespace, source: Path, folder: Path, *more: str) -> Path:
    program = folder / source.stem
    flags = [flag for line in directives(source.read_text(), "flags") for flag in shlex.split(line)]
    harness.run([options.svs_cc, f"--svs-cxx={options.cxx}", "--svs-check", f"-O{options.level}",
                 *harness.STRICT_FLAGS, "-Wno-error=svs", source, *flags, *more, "-o", program])
    return program


def test_lies(options: argparse.Namespace, folder: Path) -> None:
    source = HERE / "breaches.cpp"
    lines = source.read_text().splitlines()

    def place(comment: str) -> str:
        number = next(index for index, line in enumerate(lines) if line.endswith(f"// {comment}"))
        return f"breaches.cpp:{number + 1}"

    # Link-time optimisation must not cost the program its instrumentation.
    program = build(options, source, folder, "-flto")
    harness.expect_same("", harness.run([program], ONE_THREAD).stderr, "an honest run is reported")
    for lie, (words, access) in LIES.items():
        result = harness.run([program, lie], ONE_THREAD, check=False)
        task, _, message = result.stderr.partition(": svs: error: ")
        if (result.returncode == 0 or not task.endswith(place(lie.split()[-1])) or
                words not in message or (access and place(access) not in message)):
            raise harness.Failure(f"'{lie}' ended with {result.returncode}:\n{result.stderr}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--svs-cc", required=True)
    parser.add_argument("--cxx", required=True)
    parser.add_argument("--level", default="1", help="of optimisation")
    parser.add_argument("correct", nargs="*", type=Path, help="programs in place of the lies")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if not options.correct:
            test_lies(options, Path(folder))
        for source in options.correct:
            # A report ends the program, with a status that is not 0.
            output = output_of(build(options, source, Path(folder)), ONE_THREAD,
                               directives(source.read_text(), "fails"))
            expected = source.with_suffix(".expected")
            if expected.exists():
                harness.expect_same(expected.read_text(), output, f"{source} differs")


if __name__ == "__main__":
    harness.main(main)
