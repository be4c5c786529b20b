"""Tests which floating-point arithmetic an inspector may repeat, under each way of rounding.

Nothing is run, since the processor need not have the instructions that the flags name.
"""

import argparse
from pathlib import Path

import check_plans
import harness

SOURCE = Path(__file__).resolve().parent / "addresses.cpp"
# How many of the file's loops, from the first on, can be inspected.
INSPECTED = {"-O2": 4, "-mfma": 2, "-march=haswell": 2, "-ffast-math": 1,
             "-funsafe-math-optimizations": 1, "-Ofast": 1, "-frounding-math": 1,
             "-ftrapping-math": 4, "-DGCC_TARGET": 2, "-DGCC_OPTIMIZE": 1, "-DCLANG_PRAGMA": 1}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--svs-cc", required=True)
    svs_cc = parser.parse_args().svs_cc
    for flag, count in INSPECTED.items():
        result = harness.run([svs_cc, "--svs-explain=json", "-fsyntax-only", flag, SOURCE])
        plans = [site["plan"] for site in check_plans.parse_explanation(result.stdout)["sites"]]
        harness.expect_same("\n".join(["inspected"] * count + ["serialized"] * (4 - count)),
                            "\n".join(plans), f"the plans with {flag}")


if __name__ == "__main__":
    harness.main(main)
