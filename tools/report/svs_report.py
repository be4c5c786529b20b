#!/usr/bin/env python3
"""Turns the file that SVS_TRACE names, or a JSON file of SVS_STATS, into one HTML page.

The page holds no script and refers to no other file.
"""

import argparse
import itertools
import json
import math
import os
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

Json = dict[str, Any]

VERSION = 1
# The timeline shows what filled most of each column, so its size does not grow with the run's.
COLUMNS = 1000
LANE_HEIGHT = 26
IDLE, SCHEDULER = -1, -2
# Okabe and Ito's palette, which readers with a color deficiency can tell apart.
COLORS = ["#d55e00", "#0072b2", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#f0e442"]
SCHEDULER_COLOR = "#333"

STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 1080px;
       margin: 1.5em auto; padding: 0 1em }
h1 { font-size: 1.5em; margin: 0 } h2 { font-size: 1.15em; margin: 1.3em 0 .4em }
h3 { font-size: 1em; margin: 1.2em 0 .2em } p { margin: .3em 0 } a { color: inherit }
table { border-collapse: collapse; width: 100% }
th, td { padding: .25em .6em; text-align: left; vertical-align: top; border-top: 1px solid #ddd }
th { font-weight: 600; border: 0 } .number { text-align: right; white-space: nowrap }
.quiet { color: #666 } .notice { background: #fff3cd; padding: .4em .7em }
.swatch { display: inline-block; width: .8em; height: .8em; margin-right: .4em }
pre { margin: 0; padding: .3em .6em; background: #f5f5f5; white-space: pre-wrap; font-size: 13px;
      overflow-wrap: anywhere }
mark { background: #ffe08a } svg { width: 100% } svg text { font-size: 12px; fill: #666 }
"""


class BadInput(Exception):
    """The file is not a run that this version can show."""


def load(path: Path) -> tuple[Json, list[Json]]:
    """The statistics, and the timeline's events."""
    try:
        document = json.loads(path.read_text(encoding="utf-8"))
    except (ValueError, RecursionError) as error:
        raise BadInput(f"not JSON ({error}); give the file of SVS_TRACE, or that of SVS_STATS "
                       "under a name that ends in .json") from error
    stats = document.get("svs", document) if isinstance(document, dict) else None
    if not isinstance(stats, dict) or stats.get("format") != "svs-stats":
        raise BadInput("not a file that SVS_TRACE or SVS_STATS wrote")
    if stats.get("version") != VERSION:
        raise BadInput(f"has version {stats.get('version')}, but this svs-report reads {VERSION}")
    events = [event for event in document.get("traceEvents", [])
              if event["ph"] == "X" and event["cat"] != "run"]
    return stats, events


def duration(nanoseconds: float) -> str:
    for unit, size in (("s", 1e9), ("ms", 1e6), ("µs", 1e3)):
        if nanoseconds >= size:
            return f"{nanoseconds / size:.1f} {unit}"
    return f"{nanoseconds:.0f} ns"


def place(where: Json) -> str:
    return escape(f"{Path(where['file']).name}:{where['line']}")


def swatch(color: str) -> str:
    return f'<span class="swatch" style="background:{color}"></span>'


def stretches(events: list[Json]) -> Iterator[tuple[float, float, int]]:
    """Cuts one thread's nested events into stretches, each belonging to the innermost event."""
    enclosing: list[tuple[float, int]] = []
    now = 0.0
    for event in [*sorted(events, key=lambda each: (each["ts"], -each["dur"])), None]:
        start = event["ts"] if event else float("inf")
        while enclosing and enclosing[-1][0] <= start:
            end, owner = enclosing.pop()
            yield now, end, owner
            now = max(now, end)
        if event:
            if enclosing:
                yield now, start, enclosing[-1][1]
            now = start
            owner = int(event["args"]["site"])
            if event["cat"] == "scheduler":
                owner = IDLE if event["name"] == "wait" else SCHEDULER
            enclosing.append((start + event["dur"], owner))


def columns_of(events: list[Json], origin: float, scale: float) -> list[tuple[int, float]]:
    """For each column of a lane: who ran longest in it, and how full it is, in quarters."""
    shares: list[Counter[int]] = [Counter() for _ in range(COLUMNS)]
    for start, end, owner in stretches(events):
        if owner == IDLE or end <= start:
            continue
        left, right = (start - origin) * scale, (end - origin) * scale
        for column in range(int(left), min(math.ceil(right), COLUMNS)):
            shares[column][owner] += math.ceil(1e6 * (min(right, column + 1) - max(left, column)))
    return [(share.most_common(1)[0][0], min(math.ceil(share.total() * 4e-6), 4) / 4)
            if share else (IDLE, 0) for share in shares]


class Page:
    def __init__(self, stats: Json, events: list[Json], source_root: Path | None) -> None:
        self.stats = stats
        self.events = events
        self.root = source_root or Path(stats["directory"])
        self.sites: list[Json] = sorted(stats["sites"], key=lambda site: -int(site["lost_ns"]))
        self.colors = dict(zip((site["id"] for site in self.sites), itertools.cycle(COLORS)))
        self.sources: dict[str, list[str]] = {}

    def html(self) -> str:
        title = escape(f"SvS report: {self.stats['program']}")
        parts = [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta http-equiv="Content-Security-Policy" '
            """content="default-src 'none'; style-src 'unsafe-inline'">""",
            f'<meta name="svs-report-version" content="{VERSION}">',
            f"<title>{title}</title><style>{STYLE}</style></head><body><h1>{title}</h1>",
            f'<p class="quiet">{duration(self.stats["duration_ns"])} in all; '
            f'threads: {self.stats["threads"]:d}</p>',
            "<h2>Timeline</h2>", *self.timeline(),
            "<h2>Sites by lost time</h2>", *self.ranking(),
            *(part for site in self.sites for part in self.details(site)),
            "</body></html>\n",
        ]
        return "\n".join(parts)

    def timeline(self) -> Iterator[str]:
        if dropped := self.stats["dropped_events"]:
            yield (f'<p class="notice">The last {dropped:,d} events were dropped, so the timeline '
                   "ends early. The figures below count them all. Raise SVS_TRACE_LIMIT to keep "
                   "more.</p>")
        if not self.events:
            yield '<p class="quiet">There are no events. SVS_TRACE records them.</p>'
            return
        origin = min(event["ts"] for event in self.events)
        length = max(max(event["ts"] + event["dur"] for event in self.events) - origin, 1e-3)
        lanes: dict[int, list[Json]] = defaultdict(list)
        for event in self.events:
            lanes[event["tid"]].append(event)
        height = LANE_HEIGHT * len(lanes)
        names = {SCHEDULER: "scheduler", **{site["id"]: place(site) for site in self.sites}}

        yield f'<svg id="timeline" viewBox="-70 0 {COLUMNS + 70} {height + 18}">'
        for row, (thread, events) in enumerate(sorted(lanes.items())):
            box = f'y="{row * LANE_HEIGHT}" height="{LANE_HEIGHT - 4}"'
            yield f'<text x="-70" y="{row * LANE_HEIGHT + 15}">thread {thread:d}</text>'
            yield f'<rect {box} width="{COLUMNS}" fill="#eee"/>'
            left = 0
            columns = columns_of(events, origin, COLUMNS / length)
            for (owner, fullness), run in itertools.groupby(columns):
                width = len(list(run))
                if owner != IDLE:
                    yield (f'<rect {box} x="{left}" width="{width}" shape-rendering="crispEdges" '
                           f'fill="{self.colors.get(owner, SCHEDULER_COLOR)}" opacity="{fullness}">'
                           f'<title>{names.get(owner, "an unfinished run")}</title></rect>')
                left += width
        for step, anchor in enumerate(["start", "middle", "middle", "middle", "end"]):
            yield (f'<text x="{step * COLUMNS // 4}" y="{height + 12}" text-anchor="{anchor}">'
                   f"{duration(1e3 * (origin + step * length / 4))}</text>")
        yield (f'</svg><p class="quiet">Tasks have the color of their site. '
               f'{swatch(SCHEDULER_COLOR)}scheduler &nbsp; {swatch("#eee")}plain code, or idle</p>')

    def ranking(self) -> Iterator[str]:
        if not self.sites:
            yield '<p class="quiet">No task reached the runtime.</p>'
            return
        yield '<table id="ranking"><tr><th>Site</th><th>Executor</th>'
        for heading in ("Lost", "Time", "Tasks", "Work", "Span", "Parallelism", "Scheduler"):
            yield f'<th class="number">{heading}</th>'
        for site in self.sites:
            yield (f'</tr><tr><td>{swatch(self.colors[site["id"]])}'
                   f'<a href="#site{site["id"]:d}">{place(site)}</a></td>'
                   f'<td>{escape(", ".join(site["executors"]))}</td>')
            for figure in (duration(site["lost_ns"]), duration(site["time_ns"]),
                           f'{site["tasks"]:,d}', duration(site["work_ns"]),
                           duration(site["span_ns"]), f'{site["parallelism"]:,.1f}',
                           f'{site["scheduler_share"]:.1%}'):
                yield f'<td class="number">{figure}</td>'
        yield ('</tr></table><p class="quiet">Lost is the time beyond an even split of the work '
               "over the threads.</p>")

    def details(self, site: Json) -> Iterator[str]:
        yield (f'<h3 id="site{site["id"]:d}">{swatch(self.colors[site["id"]])}'
               f'{escape(site["file"])}:{site["line"]:d}</h3>')
        if line := self.source_line(site):
            yield f"<pre>{escape(line)}</pre>"
        yield (f'<p>Plan: {escape(site["plan"])}. Runs: {site["runs"]:,d}. '
               f'Generations: {site["generations"]:,d}. Conflicts: {site["true_conflicts"]:,d} '
               f'true, {site["false_conflicts"]:,d} false.</p>')
        for inline in site["inline"]:
            yield f'<p>{inline["tasks"]:,d} ran inline: {escape(inline["reason"])}.</p>'
        if site["conflicts"]:
            yield ('<table class="conflicts"><tr><th class="number">Conflicts</th>'
                   "<th>This access</th><th>waited for</th></tr>")
            for conflict in site["conflicts"]:
                yield (f'<tr><td class="number">{conflict["count"]:,d}</td>'
                       f'{self.access(conflict["later"])}{self.access(conflict["earlier"])}</tr>')
            yield "</table>"

    def access(self, where: Json) -> str:
        """The expression marked in its line, or alone if the source is gone or has changed."""
        expression = where["expression"]
        before, found, after = self.source_line(where).partition(expression or "\n")
        if not found:
            before = ""
        return (f'<td><pre><span class="quiet">{place(where)}</span>  {escape(before)}'
                f"<mark>{escape(expression)}</mark>{escape(after)}</pre></td>")

    def source_line(self, where: Json) -> str:
        name = where["file"]
        if name not in self.sources:
            path = self.root / name
            try:
                text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
            except OSError:
                text = ""
            self.sources[name] = text.split("\n")
        lines, number = self.sources[name], int(where["line"])
        return lines[number - 1].strip() if 0 < number <= len(lines) else ""


def write(path: Path, content: bytes) -> None:
    """A regular file is replaced whole, or not at all."""
    if path.exists() and not path.is_file():
        path.write_bytes(content)
        return
    path = path.resolve()
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="svs-report", description=__doc__)
    parser.add_argument("run", type=Path, help="the file of SVS_TRACE, or a .json of SVS_STATS")
    parser.add_argument("-o", "--output", type=Path, help="default: RUN, ending in .html")
    parser.add_argument("--source-root", type=Path, metavar="FOLDER",
                        help="where relative source paths start; default: where the program ran")
    arguments = parser.parse_args()
    failed = "svs-report: error:"
    try:
        content = Page(*load(arguments.run), arguments.source_root).html().encode()
    except BadInput as error:
        sys.exit(f"{failed} {arguments.run}: {error}")
    except OSError as error:
        sys.exit(f"{failed} cannot read {arguments.run}: {error.strerror}")
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        sys.exit(f"{failed} {arguments.run}: a field is missing or wrong: {error}")
    output = arguments.output or arguments.run.with_suffix(".html")
    if output.resolve() == arguments.run.resolve():
        sys.exit(f"{failed} the page would replace {arguments.run}; name another with -o")
    try:
        write(output, content)
    except OSError as error:
        sys.exit(f"{failed} cannot write {output}: {error.strerror}")


if __name__ == "__main__":
    main()
