svs_sample(task_graph SOURCES task_graph.cpp DRIVER driver.cpp BENCHMARK_ONLY)
svs_sample_peer(task_graph openmp SOURCES openmp.cpp OPENMP)

find_path(STARPU_INCLUDE_DIR starpu.h PATH_SUFFIXES starpu/1.4 starpu/1.3)
find_library(STARPU_LIBRARY NAMES starpu-1.4 starpu-1.3)
if(STARPU_INCLUDE_DIR AND STARPU_LIBRARY)
  svs_sample_peer(task_graph starpu SOURCES starpu.cpp LIBRARIES ${STARPU_LIBRARY})
  target_include_directories(task_graph_starpu SYSTEM PRIVATE ${STARPU_INCLUDE_DIR})
endif()
