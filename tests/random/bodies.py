"""Fills the patterns of features.py at random."""

import random
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import Enum, auto

import features
from tree import Choice, Tree


class Freedom(Enum):
    ANYTHING = auto()
    # Which cells a task touches depends on its item alone, as the promises need.
    STEADY_ADDRESSES = auto()
    # So do its values, and it only adds them to cells, so tasks commute.
    ADDS = auto()
    MULTIPLIES = auto()


class Bodies:
    """Makes the statements of one case."""

    def __init__(self, source: random.Random, chosen: Sequence[features.Feature]) -> None:
        self.random = source
        self.cells = [cell for each in chosen for cell in each.cells] or ["w.a[$i]"]
        self.values = [value for each in chosen for value in each.values]
        self.statements = [statement for each in chosen for statement in each.statements]
        # Addresses that come from data make short windows, which leave little to reorder.
        self.data_in_addresses = source.choice([0, 0, 0.1, 0.4])
        self.freedom = Freedom.ANYTHING
        self.variables = ["Word(3)"]
        self.in_loop = False
        self.depth = 1
        self.names = 0

    def name(self) -> str:
        self.names += 1
        return f"v{self.names}"

    @contextmanager
    def inside(self, variable: str = "", *, in_loop: bool | None = None,
               freedom: Freedom | None = None) -> Iterator[None]:
        saved = self.variables, self.in_loop, self.freedom
        if variable:
            self.variables = [*self.variables[-1:], variable] if self.variables[-1][0] == "v" \
                else [variable]
        self.in_loop = self.in_loop if in_loop is None else in_loop
        self.freedom = freedom or self.freedom
        yield
        self.variables, self.in_loop, self.freedom = saved

    def expression(self, pattern: str, depth: int, reads: bool) -> str:
        return re.sub(r"\$([vxcikp])", lambda hole: self.hole(hole[1], depth, reads), pattern)

    def hole(self, letter: str, depth: int, reads: bool) -> str:
        if letter == "k":
            return str(self.random.randint(2, 8))
        if letter in "cp":
            cells = self.cells if letter == "c" else features.STABLE_CELLS
            return self.expression(self.random.choice(cells), depth, reads)
        if letter in "xi":
            reads = (reads and self.freedom is Freedom.ANYTHING and
                     self.random.random() < self.data_in_addresses)
        value = self.value(depth, reads)
        return f"{value} % size" if letter == "i" else value

    def value(self, depth: int, reads: bool) -> str:
        roll = self.random.random()
        if depth > 0 and reads and roll < 0.55:
            return self.expression(self.random.choice(["Word($c)", "Word($c)", *self.values]),
                                   depth - 1, reads)
        if depth > 0 and roll < 0.7:
            return self.expression(self.random.choice(features.ARITHMETIC), depth - 1, reads)
        variable = self.random.choice(self.variables)
        return self.random.choice([variable, f"({variable} + {self.random.randint(1, 9)})",
                                   f"({variable} * {self.random.choice([3, 5, 7, 11])})"])

    def fill(self, pattern: str, **given: Tree) -> list[Tree]:
        """`given` holds further holes, by their letters."""
        given = {"n": self.name(), "m": self.name(), **given}
        reads = self.freedom in (Freedom.ANYTHING, Freedom.STEADY_ADDRESSES)
        parts: list[Tree] = []
        for index, piece in enumerate(re.split(r"\$(\w)", pattern)):
            if index % 2 == 0 or piece in given:
                parts.append(given[piece] if index % 2 else piece)
            elif piece in "BNLTF":
                with self.inside(str(given["n"]) if piece in "NLT" else "",
                                 in_loop={"L": True, "T": False, "F": False}.get(piece)):
                    parts.append(self.block())
            else:
                text = self.hole(piece, self.random.choice([1, 1, 2]), reads)
                parts.append(Choice([text], instead="Word(1)") if piece == "v" else text)
        return parts

    def block(self) -> Tree:
        self.depth -= 1
        statements: list[Tree] = [self.statement() for _ in range(self.random.choice([1, 1, 2, 3]))]
        self.depth += 1
        return ["{\n", statements, "}"]

    def statement(self) -> Choice:
        return Choice([self.fill(self.random.choice(self.patterns())), "\n"])

    def patterns(self) -> Sequence[str]:
        roll = self.random.random()
        if self.depth >= 0 and roll < 0.25:
            return [*features.BRANCHES, *(["if ($x % 3 == 0) continue;"] if self.in_loop else [])]
        if self.depth >= 0 and roll < 0.35:
            return features.NESTED_TASKS
        if self.freedom is Freedom.ADDS:
            return ["$c += $v;", "add_slowly($c, $v);"]
        if self.freedom is Freedom.MULTIPLIES:
            return ["$c *= $v * 2 + 3;"]
        flat = [each for each in self.statements if self.depth >= 0 or not re.search(
            r"\$[BNL]", each)]
        return flat if self.freedom is Freedom.ANYTHING and flat and roll > 0.55 \
            else features.UPDATES
