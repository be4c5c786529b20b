"""Loop nests whose subscripts are integer arithmetic, which inspectors and outlines bound."""

import random
from dataclasses import dataclass

from tree import Choice, Tree

WIDE = 4096  # as in world.hpp


@dataclass(frozen=True)
class Number:
    """An expression of type int, and bounds on its value."""
    text: str
    low: int
    high: int


class Nest:
    def __init__(self, source: random.Random) -> None:
        self.random = source
        self.base = source.choice(["w.wide[{}]", "w.wide.data()[{}]", "wide_cells[{}]",
                                   "std::span(w.wide)[{}]", "*(w.wide.end() - 1 - ({}))"])
        self.stride = source.choice([1, 2, 3, 5, 8, 12, -1, -4, -8])

    def counter(self, name: str, count: int) -> tuple[str, Number]:
        """The head of a loop of up to `count` iterations, and its counter."""
        step = self.random.choice([1, 1, 2, 3])
        kind = self.random.choice(["int", "int", "long", "short", "unsigned", "Word"])
        low = self.random.randint(4, 9) if kind in ("unsigned", "Word") else \
            self.random.randint(-9, 3)
        high = low + step * (count - 1)
        start, test, sign = self.random.choice([
            (low, f"< {high + 1}", "+"), (low, f"<= {high}", "+"), (low, f"!= {high + step}", "+"),
            (high, f"> {low - 1}", "-"), (high, f">= {low}", "-"), (high, f"!= {low - step}", "-")])
        return (f"for ({kind} {name} = {start}; {name} {test}; {name} {sign}= {step})",
                Number(f"int({name})", low, high))

    def term(self, of: Number) -> Number:
        text, low, high = of.text, of.low, of.high
        small = self.random.randint(2, 5)
        most = max(-low, high)
        return self.random.choice([
            of, of, of, of, of, Number(f"-({text})", -high, -low),
            Number(f"({text} * {small})", low * small, high * small),
            Number(f"({text} / {small})", min(low, 0), max(high, 0)),
            Number(f"({text} % {small})", -small, small),
            Number(f"({text} >> 1)", low >> 1, high >> 1),
            Number(f"({text} & {small * 3})", 0, small * 3),
            Number(f"int(static_cast<unsigned char>({text}))", 0, 255),
            Number(f"int(static_cast<signed char>({text} * 9))", -128, 127),
            Number(f"int(unsigned({text}) % {small}U)", 0, small),
            Number(f"std::min({text}, {small})", min(low, small), small),
            Number(f"std::max({text}, {small})", small, max(high, small)),
            Number(f"std::abs({text})", 0, most),
            Number(f"({text} < {small} ? {text} : {small} - {text})", -most, most + small),
            Number(f"int({text} * 0.75)", min(low, 0), max(high, 0))])

    def cell(self, outer: Number, inner: list[Number]) -> str:
        first = self.term(outer) if self.random.random() < 0.3 else outer
        terms = [Number(f"{first.text} * {self.stride}",
                        *sorted((first.low * self.stride, first.high * self.stride))),
                 *(self.term(each) for each in inner if self.random.random() < 0.8)]
        middle = WIDE // 2 + self.random.choice([0, 0, 0, 1, -2, 7])
        if not (0 <= middle + sum(each.low for each in terms) and
                middle + sum(each.high for each in terms) < WIDE):
            return self.cell(outer, inner)
        return self.base.format(" + ".join([str(middle), *(each.text for each in terms)]))

    def statement(self, outer: Number, inner: list[Number]) -> Choice:
        name = f"j{len(inner)}"
        if len(inner) == 2 or self.random.random() < 0.4:
            by = self.random.choice([f"Word({outer.text})", self.cell(outer, inner)])
            return Choice([f"stir({self.cell(outer, inner)}, {by});\n"])
        head, counter = self.counter(name, self.random.randint(1, 4))
        bound = (inner or [outer])[-1].text
        head, counter = self.random.choice([
            (head, counter), (head, counter),
            (f"for (int {name} = 0; {name} < {bound} % 4; ++{name})", Number(name, 0, 3)),
            (f"for (int {name} = 2, n{name} = 0; n{name} < 3; ++n{name}, {name} -= 2)",
             Number(name, -2, 2)),
            (f"for (int {name} = 0; ++{name} < 4;)", Number(name, 1, 3)),
            (f"for (int {name} = 1; {name} < 9; {name} *= 2)", Number(name, 1, 8))])
        return Choice([head, " {\n", self.statement(outer, [*inner, counter]), "}\n"])

    def abutting_rows(self) -> list[Tree]:
        """Neighbouring tasks share one cell, which a bound that is off by one would miss."""
        head, counter = self.counter("j", self.random.randint(2, 4))
        cell = self.base.format(f"{WIDE // 2} + i * {counter.high - counter.low} + {counter.text}")
        return [f"task for (int i = 0; i < 40; ++i) {head} stir({cell}, Word(i));\n"]

    def site(self) -> list[Tree]:
        if self.random.random() < 0.35:
            return self.abutting_rows()
        head, outer = self.counter("i", self.random.choice([24, 40]))
        body: list[Tree] = [self.statement(outer, []) for _ in range(self.random.choice([1, 1, 2]))]
        if self.random.random() < 0.7:
            return [f"task {head} {{\n", body, "}\n"]
        return [f"{head} {{\ntask {{\n", body, "}\n", self.statement(outer, []), "}\n"]
