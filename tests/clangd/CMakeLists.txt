include(../support/python_test.cmake)

if(TARGET svs_clangd_plugin)
  svs_python_test(clangd.plugin ${CMAKE_CURRENT_SOURCE_DIR}/test_plugin.py ${SVS_BINARY_DIR}/bin)
endif()
