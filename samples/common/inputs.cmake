# The readers and generators that the samples share. They are plain C++, with no task in them.
add_library(sample_inputs STATIC
  graph.cpp graph_formats.cpp line_reader.cpp matrix.cpp mesh.cpp netlist.cpp)
target_include_directories(sample_inputs PUBLIC ${CMAKE_CURRENT_LIST_DIR})
