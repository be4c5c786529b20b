"""Checks a file's `// plan:` comments against what svs-cc explains.

The comment ends the line of a `task`, or stands alone on the line above:

    // plan: independent
    // plan: independent, inspected           (the plans of a template's instantiations)
    // plan: serialized, warning: serialized  (every warning must be named, and must appear)
"""

import argparse
import json
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import harness

COMMENT = re.compile(r"//\s*plan:(.*)")
CLAIM = re.compile(r"warning: [a-z-]+|[a-z]+")


def claims_in(path: Path) -> dict[int, set[str]]:
    """What the comments claim, by the line of their task."""
    claims: dict[int, set[str]] = defaultdict(set)
    for number, line in enumerate(path.read_text(errors="replace").split("\n"), start=1):
        comment = COMMENT.search(line)
        if comment is None:
            continue
        stands_alone = not line[:comment.start()].strip()
        for part in comment[1].split(","):
            claim = CLAIM.match(part.strip())
            if claim is None:
                raise harness.Failure(f"{path}:{number}: cannot read the plan comment")
            claims[number + 1 if stands_alone else number].add(claim[0])
    return claims


def check(source: Path, explanation: dict[str, Any]) -> None:
    """Every task in `source` or its headers has a true comment, and every comment has a task."""
    facts: dict[Path, dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
    details: dict[tuple[Path, int], set[str]] = defaultdict(set)
    for site in explanation["sites"]:
        path = Path(site["file"]).resolve()
        facts[path][site["line"]].add(site["plan"])
        details[path, site["line"]].add(site["reason"])
    for finding in explanation["findings"]:
        path = Path(finding["file"]).resolve()
        facts[path][finding["line"]].add("warning: " + finding["group"].removeprefix("svs-"))
        details[path, finding["line"]].add(finding["message"])

    faults = []
    source = source.resolve()
    for path in sorted({source, *facts}):
        claims = claims_in(path)
        # A header's templates need not all be instantiated here.
        for line in sorted({*facts[path], *(claims if path == source else ())}):
            if claims[line] != facts[path][line]:
                claimed = ", ".join(sorted(claims[line])) or "no `// plan:` comment"
                found = ", ".join(sorted(facts[path][line])) or "no task"
                faults.append(f"{path}:{line}: has {claimed}, but svs-cc finds {found}")
                faults += [f"    {detail}" for detail in sorted(details[path, line])]
    if faults:
        raise harness.Failure("\n".join(["plans differ", *faults]))


def parse_explanation(text: str) -> dict[str, Any]:
    """The output of --svs-explain=json for one file."""
    try:
        explanation: dict[str, Any] = json.loads(text)
    except json.JSONDecodeError as error:
        raise harness.Failure(f"svs-cc gave no explanation in JSON: {text[:200]!r}") from error
    return explanation


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--svs-cc", required=True)
    parser.add_argument("source", type=Path)
    parser.add_argument("flags", nargs="*", help="compiler flags, after --")
    arguments = parser.parse_args()
    result = harness.run([arguments.svs_cc, "--svs-explain=json", "-fsyntax-only",
                          *arguments.flags, arguments.source])
    check(arguments.source, parse_explanation(result.stdout))


if __name__ == "__main__":
    harness.main(main)
