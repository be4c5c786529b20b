svs_sample(scatter SOURCES scatter.cpp DRIVER driver.cpp BENCHMARK_ONLY)
svs_sample_peer(scatter openmp SOURCES openmp.cpp OPENMP)
