"""Dialect programs that grow in one direction each. Every function takes the size."""

from collections.abc import Callable

PRELUDE = """\
#include <cstdio>
#include <svs/keywords.hpp>
using Word = unsigned long;
constexpr int n = 64;
Word cells[n], others[n];
"""


def program(declarations: str, statements: str) -> str:
    return (f"{PRELUDE}{declarations}\nint main() {{\n{statements}\nWord sum = 0;\n"
            "for (int i = 0; i < n; ++i) sum = sum * 31 + cells[i] + others[i];\n"
            'std::printf("%lu\\n", sum);\n}\n')


def lines(count: int, line: Callable[[int], str]) -> str:
    return "".join(f"{line(k)}\n" for k in range(count))


def loop(body: str) -> str:
    return f"task for (int i = 0; i < n; ++i) {{ {body} }}"


def scatter(k: int) -> str:
    return f"cells[(i * i + {k}) % n] += others[i] * {k} + 1;"


def functions_with_a_loop(count: int) -> str:
    return program(lines(count, lambda k: f"void f{k}() {{ {loop(scatter(k))} }}"),
                   lines(count, lambda k: f"f{k}();"))


def functions_with_statement_tasks(count: int) -> str:
    return program(lines(count, lambda k: f"void f{k}(int i) {{ task {scatter(k)} others[1]++; }}"),
                   lines(count, lambda k: f"f{k}({k});"))


def instantiations(count: int) -> str:
    return program(f"template <int K> void f() {{ {loop('cells[(i * i + K) % n] += K;')} }}",
                   lines(count, lambda k: f"f<{k}>();"))


def loops_in_one_function(count: int) -> str:
    return program("", lines(count, lambda k: loop(scatter(k))))


def statement_tasks_in_one_function(count: int) -> str:
    return program("", lines(count, lambda k: f"task cells[{k} % n] += others[{k * 7} % n] + {k};\n"
                                              f"others[{k} % n] += 1;"))


def callees_of_one_task(count: int) -> str:
    calls = lines(count, lambda k: f"x = f{k}(x);")
    return program(lines(count, lambda k: f"Word f{k}(Word x) {{ return x * x + {k}; }}"),
                   loop(f"Word x = i; {calls} cells[i] = x;"))


def accesses_of_one_task(count: int) -> str:
    return program("", loop(lines(count, scatter)))


def branches_of_one_task(count: int) -> str:
    return program("", loop(lines(count, lambda k: f"if (others[i] + i == {k}) {scatter(k)} else")
                            + ";"))


def call_depth(depth: int) -> str:
    return program("void f0(int i) { cells[i] += i; }\n" +
                   lines(depth - 1, lambda k: f"void f{k + 1}(int i) {{ f{k}(i); }}"),
                   loop(f"f{depth - 1}(i);"))


def doubling_calls(depth: int) -> str:
    """Has 2 ** depth paths of calls, of which the program takes few."""
    return program("Word f0(Word x) { return x * x + 1; }\n" +
                   lines(depth, lambda k: f"Word f{k + 1}(Word x) "
                                          f"{{ return x % 2 ? f{k}(x / 2) : f{k}(x + 7) + 1; }}"),
                   loop(f"cells[i] = f{depth}(i);"))


def nested_loops(depth: int) -> str:
    heads = lines(depth, lambda k: f"for (Word j{k} = 0; j{k} <= others[{k} % n]; ++j{k})")
    return program("", loop(f"{heads} cells[(i + j0 + j{depth - 1}) % n] += i;"))


def nested_task_loops(depth: int) -> str:
    heads = lines(depth, lambda k: f"task for (Word j{k} = 0; j{k} <= others[{k} % n]; ++j{k})")
    return program("", f"{heads} cells[(j0 + j{depth - 1}) % n] += 1;")


def nested_statement_tasks(depth: int) -> str:
    return program("", lines(depth, lambda k: f"task {{ cells[{k} % n] += {k};") + "}" * depth)


def nested_blocks(depth: int) -> str:
    return program("", loop("{" * depth + "cells[i] = i;" + "}" * depth))


def terms_of_one_index(count: int) -> str:
    return program("", loop(f"cells[(0U{lines(count, lambda k: f'+ (i ^ {k})')}) % n] += i;"))
