svs_sample(mesh_updates SOURCES mesh_updates.cpp DRIVER driver.cpp BENCHMARK_ONLY)
svs_sample_peer(mesh_updates priority_queue SOURCES priority_queue.cpp)
