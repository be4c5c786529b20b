svs_sample(fibonacci SOURCES fibonacci.cpp DRIVER driver.cpp BENCHMARK_ONLY)
svs_sample_peer(fibonacci tbb SOURCES tbb.cpp TBB)
