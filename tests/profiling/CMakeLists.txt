include(../support/python_test.cmake)

svs_python_test(profiling.files ${CMAKE_CURRENT_SOURCE_DIR}/test_profiling.py
  ${SVS_BINARY_DIR}/bin ${CMAKE_CXX_COMPILER})
