"""Results as text: a line for the terminal, and the manual's Markdown table."""

from .manifest import SUBJECT
from .measure import Result, Timing, Verdict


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


def with_spread(text: str, timing: Timing) -> str:
    return f"{text} ±{timing['spread']:.0%}"


def progress_line(result: Result) -> str:
    if result["status"] != "measured":
        return f"{result['status']}: {result['reason']}"
    parts = [with_spread(duration(timing["median"]) if name == SUBJECT
                         else f"{timing['ratio']:.2f}× {name}", timing)
             for name, timing in result["variants"].items()]
    return ", ".join(parts) + ("" if all(v["met"] for v in result["targets"]) else "  (missed)")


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
            "<br>".join(map(verdict_text, result["targets"])), ", ".join(lines)]


def metrics_text(result: Result) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {value:,.7g}"
                     for name, value in result["variants"][SUBJECT]["metrics"].items())


def target_count(results: list[Result]) -> str:
    verdicts = [verdict for result in results for verdict in result["targets"]]
    return f"{sum(verdict['met'] for verdict in verdicts)} of {len(verdicts)} targets met."


def markdown(results: list[Result], conditions: str) -> str:
    head = ["Benchmark", "Case", "SvS", "Beside sequential", "Beside best sequential",
            "Beside fastest peer", "Targets", "Lines of synchronization"]
    rows = [head, ["---", "---", "---:", "---:", "---:", "---", "---", "---"]]
    rows += [row(result) for result in results if result["status"] == "measured"]
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |" for cells in rows]
    notes = [f"- {result['benchmark']}, {result['case']}: {progress_line(result)}"
             for result in results if result["status"] != "measured"]
    notes += [f"- {result['benchmark']}, {result['case']}: {metrics_text(result)}"
              for result in results if result["status"] == "measured" and metrics_text(result)]
    paragraphs = [
        conditions,
        "A ratio is the other version's median time over that of SvS, so more is better. After\n"
        "each figure stands half the interquartile range of that version's times.",
        "\n".join(lines), target_count(results), "\n".join(notes)]
    return "\n\n".join(filter(None, paragraphs)) + "\n"
