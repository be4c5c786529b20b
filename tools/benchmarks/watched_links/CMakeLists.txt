svs_sample(watched_links SOURCES ../link_assignment/link_assignment.cpp traversal.cpp BENCHMARK_ONLY)
