svs_sample(start_up SOURCES start_up.cpp BENCHMARK_ONLY)
