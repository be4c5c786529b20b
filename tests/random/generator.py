"""Makes dialect programs from a seed. Each case is a function that changes a World (world.hpp)."""

import random
import re
from collections.abc import Callable

import features
import subscripts
from bodies import Bodies, Freedom
from tree import Choice, Tree, text_of

PARAMETERS = "World& w, std::vector<Word>& alias, Word* raw"
# The holes are those of features.py, and $q for the number of tasks.
LOOPS = (
    "task for (Word $n = 0; $n < $q; ++$n) $L",
    "task for (Word $n = 0; $n < $q; ++$n) $L",
    "task for (Word $n = $q; $n > 2; $n -= 2) $L",
    "task for (Word $n = 0; $n < 30 + w.a[40] % 8; ++$n) $L",
    "task for (Word $n = 1; $n < 9999; $n += $n / 4 + 1) $L",
    "const Word limit = 50;\nconst auto step = [&](Word $n) { "
    "stir(raw[std::min(limit, $n)], w.where[$i]); $T };\n"
    "task for (Word $m = 0; $m < 40; ++$m) step($m);",
    "auto step = [&, raw](auto $n) $T;\nfor (Word $m = 0; $m < 24; ++$m)\ntask step($m);",
    "task for (Word $n : w.where) $L",
    "task for (Word $n : alias) $L",
    "task for (Word* $m = raw; $m != raw + size; ++$m) { const Word $n = $m - raw; "
    "stir(*$m, $n); $L }",
    "task for (Node* $m = &w.nodes[$k]; $m != nullptr; $m = $m->next) { "
    "const Word $n = $m - w.nodes.data(); $L }",
    "task for (auto& [$n, $m] : w.ranks) { stir($m, $n); $L }",
    "svs::worklist<Word> queue(counting($q));\ntask for (Word $n : queue) { "
    "if ($n % 7 == 1 && $n < 300) queue.push($n * 2 + 13); $L }",
    "svs::worklist<Word> queue(shuffled($q));\ntask for (Word $n : queue) orderedby ($n) $L",
    "svs::worklist<Word> queue(shuffled(size));\n"
    "task for (Word $n : queue) orderedby ($n / size, $n % size) { "
    "if ($n < 200) queue.push($n + size * (1 + $n % 3)); $L }",
    "svs::channel<Word> pipe;\ntask for (Word $m = 0; $m < 40; ++$m) pipe.send(w.a[$m] + $m);\n"
    "task for (Word $n : pipe) $L",
    "svs::channel<Word> pipe;\nfor (Word $m = 0; $m < 4; ++$m)\n"
    "task { for (Word k = 0; k < 9; ++k) pipe.send(dawdle(raw[$m * 9 + k])); }\n"
    "task { for (Word $n : pipe) $L }",
    "svs::frontier active(ring); active.activate_all();\ntask for (Word $n : active) $L",
    "svs::frontier active(ring); active.activate_all(); active.limit_rounds(3);\n"
    "task for (Word $n : active) { for (int $m : ring[$n]) { stir(raw[$n], w.a[$m]); "
    "if (raw[$n] % 3 == 0) active.activate($m); } $L }",
    "svs::frontier active(ring, svs::distance::two); active.activate_all();\n"
    "task for (Word $n : active) { for (int $m : ring[$n]) stir(alias[$m], $n); $L }")
# The child of an item has the same remainder, and so touches the same cells.
STABLE_SOURCES = ("svs::worklist<Word> queue(shuffled(size));\n"
                  "task for (Word $m : queue) orderedby ($m) stablesource { "
                  "if ($m < 250) queue.push($m + size * (1 + $m % 3)); "
                  "const Word $n = $m % size; $L }")
LOOKAHEAD = ("svs::worklist<Word> queue(shuffled(size));\n"
             "task for (Word $n : queue) orderedby ($n) safeif ($n < queue.earliest() + size) { "
             "if ($n < 250) queue.push($n + size * (1 + $n % 3)); $L }")
ANY_ORDER = (
    "task for (Word $n = 0; $n < $q; ++$n) anyorder $L",
    "for (Word $n = 0; $n < 40; ++$n)\ntask anyorder $T",
    "svs::worklist<Word> queue(counting($q));\ntask for (Word $n : queue) anyorder { "
    "if ($n % 5 == 1 && $n < 300) queue.push($n * 2 + 9); $L }")
# $A adds and $M multiplies, so only the keys, the kinds or the stage keep the result.
PHASES = (
    "svs::worklist<Word> queue(shuffled(size));\ntask for (Word $n : queue) orderedby ($n / 16) { "
    "if ($n < 80) queue.push($n + 48); if ($n / 16 % 2 == 0) $A else $M }",
    "svs::kind adding, scaling;\nfor (Word $n = 0; $n < 40; ++$n) { if ($n / 7 % 2 == 0) {\n"
    "task anyorder_as (adding) $A } else {\ntask anyorder_as (scaling) $M } }",
    "svs::stage added;\nfor (Word $n = 0; $n < 20; ++$n)\ntask anyorder completes (added) $A\n"
    "for (Word $n = 0; $n < 20; ++$n)\ntask anyorder dependson (added) $M")
# Later tasks may have run, so only what the earlier ones have seen is shown.
ESCAPES = (
    "task for (Word $n = 0; $n < size; ++$n) { $T $E }",
    "for (Word $n = 0; $n < size; ++$n) {\ntask $T\ntask { $E } }",
    "svs::worklist<Word> queue(shuffled(size));\n"
    "task for (Word $n : queue) orderedby ($n) { $T $E }")
SPAWNS = (
    "task $F", "task $F", "task $F", "task $F", "task taskpriority (int($x % 3)) $F",
    "if ($x % 3 == 0)\ntask $F", "if ($x % 16 == 0) svs::sync();",
    "{ const Word $n = $x % 8, $m = $v;\ntask touches (svs::writes(w.fixed, svs::part($n))) "
    "opaque_stir(&w.fixed[$n * 8], 8, $m); }")
RENAMING = ("svs::versioned<std::vector<Word>> buffer;\nfor (Word $n = 0; $n < 20; ++$n) {\n"
            "task buffer.overwrite().assign(1 + $n % 3, $v);\n"
            "if ($x % 3 == 0)\ntask stir(buffer.write()[0], $v);\n"
            "task stir($c, dawdle(digest(buffer.read())));\n"
            "if ($x % 8 == 0) stir($c, buffer.read()[0]); }")


class Case:
    def __init__(self, seed: str, number: int) -> None:
        self.random = random.Random(seed)
        self.number = number
        count = self.random.choice([1, 1, 2, 2, 3])
        self.bodies = Bodies(self.random, self.random.sample([*features.FEATURES.values()], count))
        self.name = self.bodies.name()

    def fill(self, pattern: str, **given: Tree) -> list[Tree]:
        with self.bodies.inside(self.name):
            return self.bodies.fill(pattern, n=self.name, q=str(self.random.choice([40, 64, 100])),
                                    **given)

    def restricted(self, freedom: Freedom, pattern: str) -> list[Tree]:
        with self.bodies.inside(freedom=freedom):
            return self.fill(pattern)

    def loop(self) -> list[Tree]:
        return self.fill(self.random.choice(LOOPS))

    def spawner(self) -> list[Tree]:
        with self.bodies.inside(self.name, in_loop=True):
            steps: list[Tree] = [
                Choice([self.bodies.fill(self.random.choice(SPAWNS)), "\n"])
                if self.random.random() < 0.75 else self.bodies.statement()
                for _ in range(self.random.randint(2, 5))]
        return self.fill("for (Word $n = 0; $n < 24; ++$n) {\n$S}", S=steps)

    def phases(self) -> list[Tree]:
        return self.fill(self.random.choice(PHASES), A=self.restricted(Freedom.ADDS, "$T"),
                         M=self.restricted(Freedom.MULTIPLIES, "$T"))

    def escape(self) -> list[Tree]:
        ending = self.fill("seen[$n] = $v; if ($n > 9 && $x % 8 == 0) throw Escape{$n, seen[$n]};")
        return ["std::vector<Word> seen(size);\ntry {\n",
                self.fill(self.random.choice(ESCAPES), E=ending),
                "\n} catch (const Escape& escape) { return escape.result(seen); }"]

    def recursion(self) -> list[Tree]:
        return self.fill(self.random.choice([
            "const auto descend = [&](const auto& self, Word $n) -> void { if ($n >= 32) return;\n"
            "task self(self, 2 * $n);\n$T\nself(self, 2 * $n + 1); };\ndescend(descend, 1);",
            "const auto descend = [&](const auto& self, Word $n, Word levels) -> void { "
            "if (levels > 0) self(self, $x, levels - 1); $T "
            "if (levels > 1) self(self, $x, levels - 2); };\n"
            "task for (Word $m = 0; $m < 40; ++$m) descend(descend, $m, $m % 4);"]))

    def tasks(self) -> list[Tree]:
        forms: list[tuple[int, Callable[[], list[Tree]]]] = [
            (30, self.loop), (24, self.spawner), (14, subscripts.Nest(self.random).site),
            (3, lambda: self.restricted(Freedom.STEADY_ADDRESSES, STABLE_SOURCES)),
            (3, lambda: self.restricted(Freedom.STEADY_ADDRESSES, LOOKAHEAD)),
            (4, lambda: self.restricted(Freedom.ADDS, self.random.choice(ANY_ORDER))),
            (5, self.phases), (5, self.escape), (4, self.recursion),
            (2, lambda: self.fill(RENAMING))]
        return self.random.choices([form for _, form in forms], [share for share, _ in forms])[0]()

    def definition(self) -> Choice:
        tasks = Choice(self.tasks())

        def has(name: str) -> bool:
            return re.search(rf"\b{name}\b", text_of(tasks)) is not None

        def variables() -> list[tuple[str, str]]:
            return [each for name, each in features.VARIABLES.items() if has(name)]

        def is_template() -> bool:
            return has("T") or has("typed")

        def start() -> str:
            return ("\n" + "template <class T>\n" * is_template() +
                    f"Word case_{self.number}({PARAMETERS}) {{\n" +
                    "".join(f"{declaration}\n" for declaration, _ in variables()))

        def end() -> str:
            result = "".join(f" + {value}" for _, value in variables())
            name = f"case_{self.number}"
            listed = f"{name}<unsigned char>, {name}<Word>" if is_template() else name
            return (f"\nreturn w.state(){result};\n}}\n"
                    f"const Listing listing_{self.number}({self.number}, {{{listed}}});\n")

        return Choice([start, tasks, end])


class Program:
    def __init__(self, cases: list[Choice]) -> None:
        self.cases = cases

    def text(self, header: str = "world.hpp") -> str:
        return text_of([f'#include "{header}"\n\n#include <svs/keywords.hpp>\n', *self.cases,
                        "\nint main(int, char** words) { Listing::run_all(words[1]); }\n"])


def make_program(seed: int, cases: int) -> Program:
    """A case depends on the seed and on its own number alone."""
    return Program([Case(f"{seed}.{number}", number).definition() for number in range(cases)])
