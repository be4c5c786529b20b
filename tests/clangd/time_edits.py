"""Times edits in clangd with and without the plugin. It is a measurement, not a test.

Each edit is sent to the two servers in turn, and timed until its diagnostics arrive.
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import harness
import lsp


def edited(text: str, number: int) -> str:
    """`text` with one more statement at the end of its last function."""
    at = text.rindex("}")
    return f"{text[:at]} [[maybe_unused]] int typed = {number};{text[at:]}"


def median_times(editors: list[lsp.Editor], source: Path, edits: int) -> list[float]:
    text = source.read_text()
    times: list[list[float]] = [[] for _ in editors]
    for number in range(edits + 1):
        for editor, taken in zip(editors, times):
            start = time.perf_counter()
            editor.type(source, edited(text, number))
            taken.append(1e3 * (time.perf_counter() - start))
    return [statistics.median(taken[1:]) for taken in times]  # the first opens the file


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tools", type=Path, required=True, help="the folder of svs-clangd")
    parser.add_argument("--clangd", default="clangd-19")
    parser.add_argument("--edits", type=int, default=5)
    parser.add_argument("sources", type=Path, nargs="+")
    arguments = parser.parse_args()
    tools = arguments.tools.resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        (folder / "compile_flags.txt").write_text(
            f"-std=c++20\n-I{tools.parent}/include\n-I{harness.ROOT}/samples\n")
        option = f"--compile-commands-dir={folder}"
        servers = [arguments.clangd, tools / "svs-clangd"]
        editors = [lsp.Editor([server, option]) for server in servers]
        for source in arguments.sources:
            plain, loaded = median_times(editors, source.resolve(), arguments.edits)
            print(f"{source.name}: {plain:.0f} ms without the plugin, {loaded:.0f} ms with it, "
                  f"{loaded / plain:.2f}x")
        for editor in editors:
            editor.close()


if __name__ == "__main__":
    harness.main(main)
