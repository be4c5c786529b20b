"""Builds and runs every example of the manual and the language reference.

An example is a `cpp` block that holds `int main`. If the next block is a `text` block that follows
the line "Output:", the program must print exactly that. An example may draw a warning only if its
page names the warning's option.
"""

import argparse
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import harness
import markdown

Example = tuple[markdown.Block, str | None]


def examples_in(page: Path) -> list[Example]:
    blocks = markdown.blocks_of(page)
    examples = []
    for block, after in zip(blocks, [*blocks[1:], None]):
        if block.language == "cpp" and "int main" in block.text:
            is_output = after and after.language == "text" and after.lead_in == "Output:"
            examples.append((block, after.text if after and is_output else None))
    return examples


def fault_of(example: Example, compiler: str, svs_cc: str) -> str | None:
    block, output = example
    allowed = set(re.findall(r"-W(svs-[a-z-]*[a-z])", block.page.read_text()))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "example.cpp").write_text(block.as_source())
        try:
            harness.run([svs_cc, f"--svs-cxx={compiler}", *harness.STRICT_FLAGS,
                         *(f"-Wno-error={warning}" for warning in allowed),
                         folder / "example.cpp", "-o", folder / "example"])
            for threads in ("1", "4"):
                result = harness.run([folder / "example"],
                                     {"SVS_EAGER": "1", "SVS_THREADS": threads}, cwd=folder)
                if output is not None:
                    harness.expect_same(output, result.stdout, f"on {threads} threads")
        except harness.Failure as failure:
            return f"{block.page}:{block.line}: {failure}"
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--svs-cc", required=True)
    parser.add_argument("--cxx", default="c++")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("pages", nargs="*", type=Path, help="default: all of them")
    arguments = parser.parse_args()
    pages = arguments.pages or [page for pattern in ("README.md", "docs/**/*.md", "lang-spec/*.md")
                                for page in sorted(harness.ROOT.glob(pattern))]
    examples = [example for page in pages for example in examples_in(page)]
    if not examples:
        raise harness.Failure("no example was found")
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = pool.map(lambda each: fault_of(each, arguments.cxx, arguments.svs_cc), examples)
        faults = [fault for fault in results if fault]
    if faults:
        raise harness.Failure("\n\n".join(faults))
    print(f"{len(examples)} examples passed")


if __name__ == "__main__":
    harness.main(main)
