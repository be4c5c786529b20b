"""Checks a sample's `// plan:` comments. Unlike in a test program, only its loops need one.

A statement task is either inspected or serialized, and a serialized one fails the sample's build.
"""

import argparse
from pathlib import Path

import check_plans
import harness


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--svs-cc", required=True)
    parser.add_argument("source", type=Path)
    parser.add_argument("flags", nargs="*", help="compiler flags, after --")
    arguments = parser.parse_args()
    command = [arguments.svs_cc, "--svs-explain=json", "-fsyntax-only", *arguments.flags]
    explanation = check_plans.parse_explanation(harness.run([*command, arguments.source]).stdout)
    explanation["sites"] = [site for site in explanation["sites"]
                            if site["construct"] != "statement"
                            or site["line"] in check_plans.claims_in(Path(site["file"]))]
    check_plans.check(arguments.source, explanation)


if __name__ == "__main__":
    harness.main(main)
