svs_sample(stencil SOURCES stencil.cpp DRIVER driver.cpp BENCHMARK_ONLY)
svs_sample_peer(stencil openmp SOURCES openmp.cpp OPENMP)
