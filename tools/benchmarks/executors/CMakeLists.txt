svs_sample(executors SOURCES executors.cpp BENCHMARK_ONLY)
