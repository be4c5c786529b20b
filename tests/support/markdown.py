"""The fenced blocks of a Markdown page."""

import re
import textwrap
from dataclasses import dataclass
from pathlib import Path

FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Block:
    page: Path
    line: int  # of the block's first line of text
    heading: str  # the last one before the block
    lead_in: str  # the last line of prose before the block, if any follows the previous block
    language: str
    text: str

    def as_source(self) -> str:
        """The text, such that compilers name the page and its lines."""
        return f'#line {self.line} "{self.page}"\n{self.text}'


def blocks_of(page: Path) -> list[Block]:
    text = page.read_text()
    blocks = []
    heading, prose_start = "", 0
    for fence in FENCE.finditer(text):
        prose = text[prose_start:fence.start()]
        heading = [heading, *re.findall(r"^#+ (.*)$", prose, re.MULTILINE)][-1]
        lead_in = prose.strip().rpartition("\n")[2].strip()
        line = text.count("\n", 0, fence.start(3)) + 1
        blocks.append(Block(page, line, heading, lead_in, fence[2], textwrap.dedent(fence[3])))
        prose_start = fence.end()
    return blocks
