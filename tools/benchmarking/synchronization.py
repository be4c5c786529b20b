"""Counts the lines of a program that keep its threads apart or in order.

A line that only asks for parallelism (`task`, `omp parallel for`, `tbb::parallel_for`) is not
counted. Every clause of the SvS dialect is, so that the count does not flatter it.
"""

import re

DIALECT_CLAUSES = "anyorder|anyorder_as|orderedby|stablesource|safeif|touches|completes|dependson"

SYNCHRONIZATION = re.compile("|".join([
    rf"\b({DIALECT_CLAUSES})\b",
    rf"\bSVS_({DIALECT_CLAUSES.upper()})\b",
    r"\bsvs::(reads|writes|sync|stage|kind|reducer|versioned)\b",
    r"#\s*pragma\s+omp\s+(atomic|critical|barrier|taskwait|taskgroup|ordered|flush|single)\b",
    r"\b(depend|reduction)\s*\(",
    r"\bomp_\w*lock",
    r"mutex|\batomic|memory_order|\bconcurrent_|enumerable_thread_specific|\bcombinable\b",
    r"\b(lock_guard|scoped_lock|unique_lock|shared_lock|barrier|latch|condition_variable)\b",
    r"(\.|->)(lock|try_lock|unlock|wait|fetch_\w+|exchange|compare_exchange_\w+|load|store)\(",
    r"\btest_and_set\b|\bserial_(in|out_of)_order\b",
    r"\bSTARPU_(R|W|RW|REDUX|COMMUTE)\b|\bstarpu_\w*(register|wait)",
]))

NOT_CODE = re.compile(r'//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"|#\s*include[^\n]*', re.DOTALL)


def count_synchronization(source: str) -> int:
    code = NOT_CODE.sub(lambda found: "\n" * found[0].count("\n"), source)
    return sum(SYNCHRONIZATION.search(line) is not None for line in code.splitlines())
