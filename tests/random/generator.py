"""Makes dialect programs from a seed. Each case is a function that changes a World (world.hpp).

A case is a tree: a string is C++ text, and a list holds parts in order. A `Choice` is a statement
that can be left out without making the program invalid, which is all that shrinking needs.
"""

import random
from dataclasses import dataclass
from typing import Callable, Iterator, Union


@dataclass(eq=False)
class Choice:
    parts: list["Tree"]
    dropped: bool = False


Tree = Union[str, Choice, list["Tree"]]


def text_of(tree: Tree) -> str:
    if isinstance(tree, str):
        return tree
    if isinstance(tree, Choice):
        return "" if tree.dropped else text_of(tree.parts) + "\n"
    return "".join(text_of(part) for part in tree)


def choices_of(tree: Tree) -> Iterator[Choice]:
    """The statements that are still there, outermost first."""
    if isinstance(tree, Choice):
        if not tree.dropped:
            yield tree
            yield from choices_of(tree.parts)
    elif not isinstance(tree, str):
        for part in tree:
            yield from choices_of(part)


class Generator:
    """Expressions have no side effects, so their order of evaluation cannot matter."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.values = ["3UL"]
        self.locals: list[str] = []
        self.names = 0

    def pick(self, *makers: Callable[[], str]) -> str:
        return self.random.choice(makers)()

    def name(self) -> str:
        self.names += 1
        return f"v{self.names}"

    def value(self, depth: int = 2) -> str:
        if depth == 0:
            return self.random.choice(self.values[-3:] + self.locals[-2:])
        number = self.random.randrange(1, 9)

        def inner() -> str:
            return self.value(depth - 1)

        return self.pick(
            lambda: self.value(0), lambda: self.value(0), lambda: self.cell(depth - 1),
            lambda: f"({inner()} + {number})", lambda: f"({inner()} * {number} + {inner()})",
            lambda: f"({inner()} / {number})", lambda: f"dawdle({inner()})",
            lambda: f"Word(w.where[{self.index(depth - 1)}])",
            lambda: f"Word(std::min<Word>({inner()}, {inner()}))",
            lambda: self.pick(lambda: f"sum_list(&w.nodes[{self.index(depth - 1)}])",
                              lambda: f"w.rows[{inner()} % 8].size()",
                              lambda: f"Word(w.bits[{self.index(depth - 1)}])"))

    def index(self, depth: int = 1) -> str:
        return f"{self.value(depth)} % size"

    def cell(self, depth: int = 1) -> str:
        def at() -> str:
            return self.index(depth)

        return self.pick(
            lambda: f"w.a[{at()}]", lambda: f"w.b[{at()}]", lambda: f"alias[{at()}]",
            lambda: f"own[{at()}]", lambda: f"w.cell({self.value(depth)})",
            lambda: f"raw[{at()}]", lambda: f"w.fixed[{at()}]", lambda: f"(*w.pointers[{at()}])",
            lambda: f"w.nodes[{at()}].{self.random.choice(['value', 'extra'])}",
            lambda: self.pick(lambda: f"(*w.boxes[{at()}])", lambda: f"global_cells[{at()}]",
                              lambda: f"w.table.at({at()})", lambda: "w.total",
                              lambda: f"w.rows[{self.value(depth)} % 8][{self.value(0)} % 4]",
                              lambda: f"either({self.value(0)}, w.a[{at()}], own[{at()}])"))

    def simple_statement(self) -> str:
        def row() -> str:
            return f"w.rows[{self.value(1)} % 8]"

        def start() -> str:
            return f"{self.value(1)} % 56"

        def update() -> str:
            return f"stir({self.cell()}, {self.value()});"

        return self.pick(
            update, update, update, lambda: f"{self.cell()} = {self.value()};",
            lambda: f"{self.cell()} += {self.value()};", lambda: f"sum += {self.value()};",
            lambda: f"w.where[{self.index()}] = {self.index()};",
            lambda: f"stir({self.random.choice(self.locals or ['own[0]'])}, {self.value()});",
            lambda: self.pick(
                lambda: f"{row()}.push_back({self.value()});",
                lambda: f"std::swap({row()}, {row()});",
                lambda: f"stir_all({row()}, {self.value()});",
                lambda: f"w.texts[{self.value(1)} % 8] += char('a' + {self.value()} % 26);",
                lambda: f"w.bits[{self.index()}] = {self.value()} % 2;",
                lambda: f"w.table[{self.value(1)} % 80] += {self.value(0)};",
                lambda: f"w.boxes[{self.index()}] = std::make_unique<Word>({self.value()});"),
            lambda: self.pick(
                lambda: f"w.pointers[{self.index()}] = &w.a[{self.index()}];",
                lambda: f"stir_tree(&w.nodes[{self.index()}], {self.value()});",
                lambda: f"w.nodes[{self.value(1)} % 32].next = &w.nodes[32 + {self.value()} % 32];",
                lambda: f"stir_all({{raw + {start()}, 8}}, {self.value()});",
                lambda: f"std::memmove(&w.b[{start()}], &alias[{start()}], 20);",
                lambda: f"{{ Word* from = &w.a[{start()}]; std::sort(from, from + 8); }}",
                lambda: f"std::swap({self.cell()}, {self.cell()});",
                lambda: f"order.add(std::string(1, char('a' + {self.value()} % 26)));",
                lambda: f"if ({self.value()} % 16 == 0) show(\"print\", {self.value()});"))

    def block(self, depth: int, in_loop: bool, variable: str = "") -> Tree:
        values, local_names = list(self.values), list(self.locals)
        if variable:
            self.values.append(variable)
        parts: list[Tree] = ["{\n"]
        if self.random.random() < 0.3:
            name = self.name()
            parts.append(f"Word {name} = {self.value()};\n")
            self.locals.append(name)
        parts += [self.statement(depth, in_loop) for _ in range(self.random.randint(1, 3))]
        self.values, self.locals = values, local_names
        return [*parts, "}"]

    def statement(self, depth: int, in_loop: bool) -> Choice:
        if depth == 0 or self.random.random() < 0.55:
            return Choice([self.simple_statement()])
        name, inner = self.name(), depth - 1
        test = f"if ({self.value()} % {self.random.randint(2, 4)} == 0) "
        forms: list[Callable[[], list[Tree]]] = [
            lambda: [test, self.block(inner, in_loop)],
            lambda: [test, self.block(inner, in_loop), " else ", self.block(inner, in_loop)],
            lambda: [test, "continue;" if in_loop else self.simple_statement()],
            lambda: [f"for (Word {name} = 0; {name} < {self.value(1)} % 4; ++{name}) ",
                     self.block(inner, True, name)],
            lambda: [f"for (Word {name} = 0; {name} < 3; ++{name}) {{ {test}break; ",
                     self.block(inner, True, name), "}"],
            lambda: [f"for (Word {name} : {{{self.value(1)}, {self.value(1)}}}) ",
                     self.block(inner, True, name)],
            lambda: [f"{{ Note {name}{{&w.b[{self.index()}], {self.value()}}}; ",
                     self.block(inner, in_loop), "}"],
            lambda: [f"try {{ const Word {name} = checked({self.value()}); ",
                     self.block(inner, in_loop, name), "} catch (const std::range_error&) ",
                     self.block(inner, in_loop)],
            lambda: [f"[&](Word {name}) ", self.block(inner, False, name), f"({self.value()});"],
            lambda: ["task ", self.block(inner, False)],
            lambda: [f"task for (Word {name} = 0; {name} < 4; ++{name}) ",
                     self.block(inner, True, name)]]
        return Choice(self.random.choice(forms)())

    def site(self) -> Choice:
        """A loop of tasks of any construct."""
        name = self.name()
        count = self.random.choice([40, 64, 150])
        queue = f"svs::worklist<Word> queue(counting({count})); "

        def body(depth: int = 2) -> Tree:
            return self.block(depth, True, name)

        def spawner() -> list[Tree]:
            self.values.append(name)
            parts: list[Tree] = [
                Choice(["task ", self.block(1, False)]) if self.random.random() < 0.7
                else self.statement(1, True) for _ in range(self.random.randint(2, 4))]
            self.values.pop()
            return [f"for (Word {name} = 0; {name} < 40; ++{name}) {{\n", parts, "}"]

        forms: list[Callable[[], list[Tree]]] = [
            lambda: [f"task for (Word {name} = 0; {name} < {count}; ++{name}) ", body()],
            lambda: [f"task for (Word {name} = {count}; {name} > 2; {name} -= 2) ", body()],
            lambda: [f"task for (Word {name} : {self.random.choice(['w.where', 'alias'])}) ",
                     body()],
            lambda: [f"task for (Word {name} = 0; {name} < 60; ++{name}) {{ ",
                     f"stir(raw[{name} + {self.random.randrange(3)}], ",
                     f"{self.random.choice(['w.a', 'w.b', 'own'])}[{name} + 1]); ", body(0), "}"],
            spawner, spawner, spawner,
            lambda: ["{ ", queue, f"task for (Word {name} : queue) orderedby({name}) {{ ",
                     f"if ({name} % 7 == 1 && {name} < 300) queue.push({name} + {count} * 3); ",
                     body(1), "} }"],
            lambda: ["{ ", queue, f"task for (Word {name} : queue) ", body(1), "}"],
            lambda: ["{ svs::channel<Word> pipe; task { for (Word k = 0; k < 50; ++k) ",
                     f"pipe.send(w.a[k] + k); }} task for (Word {name} : pipe) ", body(1), "}"],
            lambda: ["{ svs::frontier active(ring); active.activate_all(); ",
                     f"task for (Word {name} : active) ", body(1), "}"]]
        return Choice(self.random.choice(forms)())


PREAMBLE = """#include "world.hpp"

#include <svs/keywords.hpp>

std::vector<std::vector<int>> make_ring() {
  std::vector<std::vector<int>> next(size);
  for (int v = 0; v < int(size); ++v) next[v] = {(v + 1) % int(size), (v + 63) % int(size)};
  return next;
}
const std::vector<std::vector<int>> ring = make_ring();
"""


def make_program(seed: int, cases: int) -> Tree:
    generator = Generator(seed)
    definitions: list[Tree] = []
    for index in range(cases):
        arguments = generator.random.choice(["w.a, w.b.data()", "w.b, w.b.data()",
                                             "w.a, w.fixed.data()", "w.b, global_cells"])
        definitions.append(Choice([
            f"void case_{index}(World& w, std::vector<Word>& alias, Word* raw) {{\n",
            "std::vector<Word> own = counting(size);\nWord sum = 0;\n",
            "svs::reducer<std::string> order;\n", generator.site(),
            f'show("case {index}", mix(mix(w.state(), sum), digest(own) + digest(order.value())));',
            f"\n}}\nconst bool listed_{index} = (cases.push_back([] {{ World w; ",
            f"case_{index}(w, {arguments}); }}), true);"]))
    return [PREAMBLE, "std::vector<void (*)()> cases;\n", definitions,
            "int main() {\n  for (auto* each : cases) each();\n}\n"]
