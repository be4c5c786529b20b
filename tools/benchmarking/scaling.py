"""What a run on few cores says about many."""

from typing import Any, TypedDict

PROJECTED_CORES = (16, 64)


class Scaling(TypedDict):
    executors: list[str]
    tasks: int
    work_seconds: float
    span_seconds: float
    serial_seconds: float  # of the scheduler, which no other thread can help with
    serial_share: float  # of the work and all the scheduler's time
    projected: dict[str, float]  # the speed-up over the work alone, by the number of cores


def scaling_of(sites: list[dict[str, Any]]) -> Scaling:
    """`sites` are those of SVS_STATS, none nested in another."""
    work, span, scheduler, serial = (
        sum(site[name] for site in sites) / 1e9
        for name in ("work_ns", "span_ns", "scheduler_ns", "serial_scheduler_ns"))

    def speed_up(cores: int) -> float:
        return float(work / (serial + max(span, (work + scheduler - serial) / cores)))

    return {"executors": sorted({name for site in sites for name in site["executors"]}),
            "tasks": sum(site["tasks"] for site in sites),
            "work_seconds": work, "span_seconds": span, "serial_seconds": serial,
            "serial_share": serial / (work + scheduler),
            "projected": {str(cores): speed_up(cores) for cores in PROJECTED_CORES}}
