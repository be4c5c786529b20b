"""Results as text: a line for the terminal, and the manual's Markdown table."""

from .manifest import SUBJECT
from .measure import Limit, Result, Timing, Verdict, outcomes
from .scaling import PROJECTED_CORES


def duration(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= 0.9995 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def fastest_peer(result: Result) -> str | None:
    timings = result["variants"]
    peers = [name for name, timing in timings.items() if timing["peer"]]
    return min(peers, key=lambda name: timings[name]["median"]) if peers else None


def verdict_text(verdict: Verdict) -> str:
    target = f"{verdict['least']:g}× {verdict['beside'].replace('|', ' and ')}"
    if verdict["ratio"] is None:
        return f"{target}: not measured"
    if verdict["met"]:
        return f"{target}: met"
    # A near miss must not be rounded up to its target.
    digits = 3 if round(verdict["ratio"], 2) >= verdict["least"] else 2
    return f"{target}: **missed** ({verdict['ratio']:.{digits}f}×)"


def limit_text(limit: Limit) -> str:
    most, value = (duration(each) if limit["name"] == "added seconds" else f"{each:.2%}"
                   for each in (limit["most"], limit["value"]))
    name = limit["name"].replace("seconds", "time")
    return f"{name} under {most}: {'met' if limit['met'] else '**missed**'} ({value})"


def with_spread(text: str, timing: Timing) -> str:
    return f"{text} ±{timing['spread']:.0%}"


def progress_line(result: Result) -> str:
    if result["status"] != "measured":
        return f"{result['status']}: {result['reason']}"
    parts = [with_spread(duration(timing["median"]) if name == SUBJECT
                         else f"{timing['ratio']:.2f}× {name}", timing)
             for name, timing in result["variants"].items()]
    return ", ".join(parts) + ("" if all(outcomes(result)) else "  (missed)")


def row(result: Result) -> list[str]:
    timings, peer = result["variants"], fastest_peer(result)

    def ratio(name: str | None) -> str:
        if name is None or name not in timings:
            return ""
        return with_spread(f"{timings[name]['ratio']:.2f}×", timings[name])

    lines = [f"{name} {timing['synchronization_lines']}" for name, timing in timings.items()
             if (name == SUBJECT or timing["peer"]) and timing["synchronization_lines"] is not None]
    return [result["benchmark"], result["case"],
            with_spread(duration(timings[SUBJECT]["median"]), timings[SUBJECT]),
            ratio("sequential"), ratio("best_sequential"), f"{ratio(peer)} {peer}" if peer else "",
            "<br>".join([*map(verdict_text, result["targets"]),
                         *map(limit_text, result["limits"])]), ", ".join(lines)]


def metrics_text(result: Result) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {value:,.7g}"
                     for name, value in result["variants"][SUBJECT]["metrics"].items())


def target_count(results: list[Result]) -> str:
    verdicts = [met for result in results for met in outcomes(result)]
    return f"{sum(verdicts)} of {len(verdicts)} targets met."


def table(head: list[str], alignments: str, rows: list[list[str]]) -> str:
    """`alignments` has an l or an r for each column. With no rows there is no table."""
    rule = [{"l": "---", "r": "---:"}[each] for each in alignments]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"
                     for cells in [head, rule, *rows] if rows)


def scaling_table(results: list[Result]) -> str:
    head = ["Case", "Executor", "Tasks", "Work", "Span", "Serial time a task", "Serial share",
            *(f"Projected for {cores} cores" for cores in PROJECTED_CORES)]
    rows = [[result["case"], ", ".join(each["executors"]), f"{each['tasks']:,}",
             duration(each["work_seconds"]), duration(each["span_seconds"]),
             duration(each["serial_seconds"] / each["tasks"]), f"{each['serial_share']:.2%}",
             *(f"{ratio:.1f}×" for ratio in each["projected"].values())]
            for result in results if (each := result["scaling"])]
    return table(head, "ll" + "r" * (len(head) - 2), rows)


def megabytes(timing: Timing) -> str:
    return "?" if timing["kilobytes"] is None else f"{timing['kilobytes'] / 1024:.0f}"


def growth_table(results: list[Result]) -> str:
    def cells(result: Result) -> list[str]:
        pairs = [(result["variants"][name], result["tenth"][name])
                 for name in (SUBJECT, "sequential")]
        return [result["benchmark"], f"{pairs[1][1]['ratio']:.2f}×",
                *(f"{whole['median'] / tenth['median']:.1f}×" for whole, tenth in pairs),
                *(f"{megabytes(tenth)} to {megabytes(whole)}" for whole, tenth in pairs)]

    head = ["From a tenth of the input", "Beside sequential at a tenth", "Time of SvS",
            "Time of sequential", "MB of SvS", "MB of sequential"]
    return table(head, "lrrrrr", [cells(result) for result in results if result["tenth"]])


def markdown(results: list[Result], conditions: str) -> str:
    head = ["Benchmark", "Case", "SvS", "Beside sequential", "Beside best sequential",
            "Beside fastest peer", "Targets", "Lines of synchronization"]
    rows = [row(result) for result in results if result["status"] == "measured"]
    notes = [f"- {result['benchmark']}, {result['case']}: {progress_line(result)}"
             for result in results if result["status"] != "measured"]
    notes += [f"- {result['benchmark']}, {result['case']}: {metrics_text(result)}"
              for result in results if result["status"] == "measured" and metrics_text(result)]
    paragraphs = [
        conditions,
        "A ratio is the other version's median time over that of SvS, so more is better. After\n"
        "each figure stands half the interquartile range of that version's times.",
        table(head, "llrrrlll", rows), target_count(results), "\n".join(notes),
        scaling_table(results), growth_table(results)]
    return "\n\n".join(filter(None, paragraphs)) + "\n"
