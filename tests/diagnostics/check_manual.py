"""Every Problem has an entry in docs/diagnostics.md whose example draws it, and a test here."""

import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import check_plans
import harness
import markdown

Entries = dict[str, list[markdown.Block]]


def problem_names() -> list[str]:
    """The enumerators of Problem, spelled as the manual's headings are."""
    header = re.sub(r"//.*", "", (harness.ROOT / "analysis/report.hpp").read_text())
    enumerators = header.partition("enum class Problem")[2].partition("}")[0].partition("{")[2]
    return [re.sub(r"(?<=.)(?=[A-Z])", "-", name).lower()
            for name in re.findall(r"\w+", enumerators)]


def findings_for(examples: list[markdown.Block], head: str) -> list[dict[str, Any]]:
    """One compile, with each example in a namespace of its own."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "examples.cpp"
        source.write_text(head + "".join(f"namespace example{each.line} {{\n{each.as_source()}}}\n"
                                         for each in examples))
        result = harness.run([sys.argv[1], "-fsyntax-only", "--svs-explain=json", source],
                             check=False)
    if not result.stdout:
        raise harness.Failure(f"the examples do not compile:\n{result.stderr}")
    return list(check_plans.parse_explanation(result.stdout)["findings"])


def as_printed(finding: dict[str, Any]) -> str:
    if finding["group"] == "error":
        return f"error: {finding['message']}\n"
    message = re.sub(r"example\d+::", "", finding["message"])
    return f"warning: {message} [-W{finding['group']}]\n"


def faults_in(entries: Entries, head: str) -> Iterator[str]:
    tested = "".join(case.read_text() for case in Path(__file__).parent.glob("*.cpp"))
    findings = findings_for([example for example, _ in entries.values()], head)
    for name, (example, output) in entries.items():
        own = [each for each in findings if example.line <= each["line"] < output.line]
        printed = "".join(dict.fromkeys(map(as_printed, own)))
        if {each["name"] for each in own} != {name} or printed != output.text:
            yield f"{example.page}:{example.line}: the example of {name} gives: {printed}"
        elif f"note: {own[0]['hint']}\n" not in tested:
            yield f"{name} has no test in {Path(__file__).parent}"


def main() -> None:
    head, *blocks = markdown.blocks_of(harness.ROOT / "docs/diagnostics.md")
    entries: Entries = {name: [] for name in problem_names()}
    for block in blocks:
        if block.heading not in entries:
            raise harness.Failure(f"the entry {block.heading} describes no Problem")
        entries[block.heading].append(block)
    for name, entry in entries.items():
        if [block.language for block in entry] != ["cpp", "text"]:
            raise harness.Failure(f"docs/diagnostics.md lacks an example and message for {name}")

    # An error ends the analysis, so the warnings need a compile of their own.
    errors = {name: entry for name, entry in entries.items() if entry[1].text.startswith("error")}
    warnings = {name: entry for name, entry in entries.items() if name not in errors}
    if faults := [*faults_in(errors, head.text), *faults_in(warnings, head.text)]:
        raise harness.Failure("\n".join(faults))


if __name__ == "__main__":
    harness.main(main)
