"""Reads and checks benchmark.json files, whose format is in tools/benchmarks/README.md."""

import json
import re
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .synchronization import count_synchronization

SUBJECT = "svs"
BASELINES = ("sequential", "best_sequential")


class BenchmarkError(Exception):
    """A fault whose message is all that the user needs."""


@dataclass(frozen=True)
class Variant:
    name: str
    program: str
    arguments: list[str]
    environment: dict[str, str]
    threads: int | None
    exact: bool
    is_peer: bool
    synchronization: int | None  # lines; None without a source


@dataclass(frozen=True)
class Case:
    benchmark: str
    name: str
    variants: list[Variant]
    arguments: list[str]
    environment: dict[str, str]
    quick: list[str] | None  # None leaves the case out of quick mode
    targets: dict[str, float]
    whole_process: bool
    varies: str
    counters: list[str]
    tenth: list[str]  # empty if growth is not measured
    runs: int | None
    serial_share: float | None
    added_seconds: float | None

    @property
    def label(self) -> str:
        return f"{self.benchmark}: {self.name}"

    def rivals(self, target: str) -> list[str]:
        """The variants whose fastest a target is measured against."""
        if target == "peers":
            return [variant.name for variant in self.variants if variant.is_peer]
        return target.split("|")


class Fields:
    """A JSON object whose fields must each be taken, so that a misspelt one is an error."""

    def __init__(self, value: Any, place: str) -> None:
        self.place = place
        if not isinstance(value, dict):
            raise self.error("expected an object")
        self.rest = dict(value)

    def error(self, cause: str) -> BenchmarkError:
        return BenchmarkError(f"{self.place}: {cause}")

    def take(self, name: str, *kinds: type, default: Any = ...) -> Any:
        if name not in self.rest:
            if default is ...:
                raise self.error(f"'{name}' is missing")
            return default
        value = self.rest.pop(name)
        if type(value) not in kinds:
            raise self.error(f"'{name}' must be {' or '.join(kind.__name__ for kind in kinds)}")
        return value

    def finish(self) -> None:
        if self.rest:
            raise self.error(f"unknown field '{next(iter(self.rest))}'")


def read_environment(fields: Fields) -> dict[str, str]:
    return {key: str(value) for key, value in fields.take("environment", dict, default={}).items()}


def read_variant(name: str, fields: Fields, folder: Path) -> Variant:
    source = fields.take("source", str, list, default=[])
    texts = [(folder / file).read_text() for file in ([source] if type(source) is str else source)]
    variant = Variant(
        name=name,
        program=fields.take("program", str),
        arguments=shlex.split(fields.take("arguments", str, default="")),
        environment=read_environment(fields),
        threads=fields.take("threads", int, default=None),
        exact=fields.take("exact", bool, default=True),
        is_peer=bool(texts) and name != SUBJECT and name not in BASELINES,
        synchronization=sum(map(count_synchronization, texts)) if texts else None)
    fields.finish()
    return variant


def read_case(fields: Fields, benchmark: str, variants: dict[str, Variant]) -> Case:
    names = fields.take("variants", list, default=list(variants))
    for name in [*names, SUBJECT]:
        if name not in variants or name not in names:
            raise fields.error(f"there is no variant '{name}'")
    quick = fields.take("quick", str, bool, default="")
    clock = fields.take("clock", str, default="kernel")
    if quick is True or clock not in ("kernel", "process"):
        raise fields.error("'quick' must be arguments or false, and 'clock' kernel or process")
    case = Case(
        benchmark=benchmark,
        name=fields.take("name", str),
        variants=[variants[name] for name in names],
        arguments=shlex.split(fields.take("arguments", str, default="")),
        environment=read_environment(fields),
        quick=None if quick is False else shlex.split(quick),
        targets=fields.take("targets", dict, default={}),
        whole_process=clock == "process",
        varies=re.compile(fields.take("varies", str, default="")).pattern,
        counters=fields.take("counters", list, default=[]),
        tenth=shlex.split(fields.take("tenth", str, default="")),
        runs=fields.take("runs", int, default=None),
        serial_share=fields.take("serial_share", float, default=None),
        added_seconds=fields.take("added_seconds", float, default=None))
    fields.finish()
    if case.runs is not None and case.runs < 1:
        raise fields.error("'runs' must be positive")
    if (case.tenth or case.added_seconds is not None) and "sequential" not in names:
        raise fields.error("'tenth' and 'added_seconds' need a variant 'sequential'")
    for target, ratio in case.targets.items():
        if not case.rivals(target) or not set(case.rivals(target)) <= set(names):
            raise fields.error(f"the target '{target}' names no variant of this case")
        if type(ratio) not in (int, float):
            raise fields.error(f"the target '{target}' must be a number")
    return case


def read_manifest(path: Path) -> list[Case]:
    try:
        fields = Fields(json.loads(path.read_text()), str(path))
        if fields.take("version", int) != 1:
            raise fields.error("only version 1 is known")
        variants = {
            name: read_variant(name, Fields(value, f"{path}: variant '{name}'"), path.parent)
            for name, value in fields.take("variants", dict).items()}
        cases = [read_case(Fields(value, f"{path}: case {number}"), path.parent.name, variants)
                 for number, value in enumerate(fields.take("cases", list), 1)]
        fields.finish()
        return cases
    except (OSError, TypeError, ValueError, re.error) as error:
        raise BenchmarkError(f"{path}: {error}") from error


def find_cases(tree: Path) -> list[Case]:
    """Micro-benchmarks first, then samples."""
    return [case
            for folder in ("tools/benchmarks", "samples")
            for path in sorted((tree / folder).glob("*/benchmark.json"))
            for case in read_manifest(path)]
