"""Rules of the analysis and of the schedulers, each with an edit that breaks it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Mutation:
    rule: str
    file: str
    before: str  # occurs once in the file
    after: str

    def is_in_runtime(self) -> bool:
        """Whether programs that are already built will feel it, through the shared library."""
        return self.file.startswith("runtime/src/")


MUTATIONS = [
    Mutation("A reference may be to any object", "analysis/effects/place.cpp",
             "return a.place.naming == Naming::Reference || b.place.naming == Naming::Reference;",
             "return false;"),
    Mutation("An inspector does not trust what its own task writes", "analysis/plans/unit.cpp",
             "if (by_itself) return Trust::AfterChecks;",
             "if (by_itself) return Trust::AfterGate;"),
    Mutation("A load of what other tasks write goes through the gate", "analysis/plans/unit.cpp",
             "return by_others ? Trust::AfterGate : Trust::Fully;",
             "return by_others ? Trust::Fully : Trust::Fully;"),
    Mutation("A loop with `<=` or `>=` reaches its bound", "analysis/inspector/ranges.cpp",
             "llvm::CmpInst::isNonStrictPredicate(test.predicate) ? 0", "false ? 0"),
    Mutation("Plain code waits before it reads", "analysis/plans/scope_plan.cpp",
             "recorded = unit->conflicts(index, running);",
             "recorded = (*unit)[index].writes() && unit->conflicts(index, running);"),
    Mutation("In a loop, a write follows earlier reads", "runtime/src/generations.cpp",
             "std::max(generation, writes ? seen.touched : seen.written)",
             "std::max(generation, writes ? seen.written : seen.written)"),
    Mutation("Chunks run uninspected only if their outlines are apart", "runtime/src/outlines.cpp",
             "(next.writes && !compare(next, open_reads_))",
             "(false && !compare(next, open_reads_))"),
    Mutation("A statement task's write follows earlier reads",
             "runtime/src/dataflow/range_table.cpp",
             "if (!place.readers.empty() && conflicts(mode::read, use.how)) {", "if (false) {"),
    Mutation("A source conflicts with no earlier pending task",
             "runtime/src/ordered/implicit_executor.cpp",
             "if (!meets_mark(touched)) {", "if (true) {"),
    Mutation("A colour whose updates stray runs by footprints",
             "runtime/src/chromatic/executor.cpp",
             "if (!apart) return run_by_footprints();",
             "if (!apart && false) return run_by_footprints();"),
]
