"""Cuts a failing random program down to what the failure needs."""

from collections.abc import Callable

from generator import Program
from tree import Choice, choices_of


def shrink(program: Program, case: int | None, still_fails: Callable[[], bool]) -> None:
    """Drops choices from `program`. `case` is the one that seemed to fail, if any."""

    def try_without(choices: list[Choice]) -> bool:
        for choice in choices:
            choice.dropped = True
        if still_fails():
            return True
        for choice in choices:
            choice.dropped = False
        return False

    # Each try is a build, so large groups go first.
    def thin_out(choices: list[Choice]) -> None:
        if not choices or try_without(choices) or len(choices) == 1:
            return
        thin_out(choices[:len(choices) // 2])
        thin_out(choices[len(choices) // 2:])

    others = [each for number, each in enumerate(program.cases) if number != case]
    thin_out(others)
    if case is not None and not all(each.dropped for each in others):
        try_without([program.cases[case]])
    level = [each for each in program.cases if not each.dropped]
    while level := [inner for each in level if not each.dropped
                    for inner in choices_of(each.parts)]:
        thin_out(level)
