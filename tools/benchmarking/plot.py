"""Results as an SVG plot: for each case, the speed of SvS beside its two rivals."""

import math
from html import escape

from .manifest import BASELINES
from .measure import Result
from .table import fastest_peer

LABEL_WIDTH, PLOT_WIDTH, MARGIN, TOP, ROW = 400, 480, 70, 64, 30

# The axis is logarithmic, so that twice as fast and half as fast look alike. Bars stop at its ends.
TICKS = (0.25, 0.5, 1, 2, 4, 8)

SERIES = (("beside the fastest sequential form", "#0072b2"), ("beside the fastest peer", "#e69f00"))


def position(ratio: float) -> float:
    shown = min(max(ratio, TICKS[0]), TICKS[-1])
    return LABEL_WIDTH + PLOT_WIDTH * math.log(shown / TICKS[0], TICKS[-1] / TICKS[0])


def text(x: float, y: float, words: str, anchor: str = "start", size: int = 12) -> str:
    return (f'<text x="{x:.1f}" y="{y}" text-anchor="{anchor}" font-size="{size}">'
            f"{escape(words)}</text>")


def box(x: float, y: float, width: float, height: float, color: str) -> str:
    return f'<rect x="{x:.1f}" y="{y}" width="{width:.1f}" height="{height}" fill="{color}"/>'


def draw_row(result: Result, y: int) -> list[str]:
    timings, peer = result["variants"], fastest_peer(result)
    ratios = (min((timings[name]["ratio"] for name in BASELINES if name in timings), default=None),
              timings[peer]["ratio"] if peer else None)
    shapes = [text(LABEL_WIDTH - 10, y + 17, f"{result['benchmark']}: {result['case']}", "end")]
    for number, (ratio, (_, color)) in enumerate(zip(ratios, SERIES)):
        if ratio is not None:
            left, right = sorted((position(1), position(ratio)))
            top = y + 2 + 12 * number
            shapes.append(box(left, top, max(right - left, 1), 11, color))
            shapes.append(text(right + 4, top + 9, f"{ratio:.2f}×", size=10))
    return shapes


def svg(results: list[Result]) -> str:
    measured = [result for result in results if result["status"] == "measured"]
    width, bottom = LABEL_WIDTH + PLOT_WIDTH + MARGIN, TOP + ROW * len(measured)
    shapes = [box(0, 0, width, bottom + 10, "white"),
              text(LABEL_WIDTH - 10, 26, "Speed of SvS (more is better)", "end", 14)]
    for number, (name, color) in enumerate(SERIES):
        x = LABEL_WIDTH + 260 * number
        shapes += [box(x, 16, 11, 11, color), text(x + 16, 26, name)]
    for tick in TICKS:
        shapes += [box(position(tick) - 0.5, TOP, 1, bottom - TOP, "#444" if tick == 1 else "#ddd"),
                   text(position(tick), TOP - 8, f"{tick:g}×", "middle")]
    for number, result in enumerate(measured):
        shapes += draw_row(result, TOP + ROW * number)
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" '
                      f'height="{bottom + 10}" font-family="sans-serif">', *shapes, "</svg>\n"])
