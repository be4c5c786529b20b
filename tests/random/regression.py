"""Makes a random program fit to be a test in tests/programs/random, with true `// plan:` comments.

Run it again on the file after a fix that changes the plans.
"""

import argparse
import re
import shutil
from collections import defaultdict
from pathlib import Path

import check_plans
import harness

HEADER = "../../random/world.hpp"
FLAGS = "// flags: -Wno-all -Wno-extra -Wno-error\n"


def finish(path: Path, svs_cc: str) -> None:
    """`path` is a program that includes HEADER."""
    text = re.sub(r"^ *// (plan|flags):.*\n", "", path.read_text(), flags=re.MULTILINE)
    path.write_text(FLAGS + text)
    if shutil.which("clang-format-19"):
        harness.run(["clang-format-19", "-i", f"--style=file:{harness.ROOT}/.clang-format", path])
    explanation = check_plans.parse_explanation(harness.run(
        [svs_cc, "--svs-explain=json", "-fsyntax-only", "-I", harness.ROOT / "tests/programs/loops",
         path]).stdout)
    claims: dict[int, set[str]] = defaultdict(set)
    for site in explanation["sites"]:
        claims[site["line"]].add(site["plan"])
    for finding in explanation["findings"]:
        claims[finding["line"]].add("warning: " + finding["group"].removeprefix("svs-"))
    lines = path.read_text().splitlines(keepends=True)
    for number, facts in claims.items():
        line = lines[number - 1]
        indent = line[:len(line) - len(line.lstrip())]
        lines[number - 1] = f"{indent}// plan: {', '.join(sorted(facts))}\n{line}"
    path.write_text("".join(lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--svs-cc", required=True)
    parser.add_argument("program", type=Path)
    options = parser.parse_args()
    finish(options.program, options.svs_cc)


if __name__ == "__main__":
    harness.main(main)
