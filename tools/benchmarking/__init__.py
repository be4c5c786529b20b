"""The parts of tools/benchmark: manifests are measured into results, and results reported."""
