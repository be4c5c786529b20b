"""The text of a program, in the form that shrinking needs.

A string is C++ text, a list holds parts in order, and a function gives text that depends on what is
left of the rest. A `Choice` can be left out without making the program invalid or undefined.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Union


@dataclass(eq=False)
class Choice:
    parts: list["Tree"]
    dropped: bool = False
    instead: str = ""  # what stands in its place once it is dropped


Tree = Union[str, Choice, list["Tree"], Callable[[], str]]


def text_of(tree: Tree) -> str:
    if isinstance(tree, str):
        return tree
    if isinstance(tree, Choice):
        return tree.instead if tree.dropped else text_of(tree.parts)
    if isinstance(tree, list):
        return "".join(text_of(part) for part in tree)
    return tree()


def choices_of(tree: Tree) -> Iterator[Choice]:
    """The outermost choices that are still there."""
    if isinstance(tree, Choice):
        if not tree.dropped:
            yield tree
    elif isinstance(tree, list):
        for part in tree:
            yield from choices_of(part)
