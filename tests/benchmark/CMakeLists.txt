include(../support/python_test.cmake)

svs_python_test(benchmark.command ${CMAKE_CURRENT_SOURCE_DIR}/benchmark_test.py)
# Listing the cases reads and checks every manifest in the tree.
svs_python_test(benchmark.manifests ${PROJECT_SOURCE_DIR}/tools/benchmark --list)
