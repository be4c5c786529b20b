add_executable(reach_tests reach_test.cpp)
target_link_libraries(reach_tests PRIVATE svs_runtime_objects GTest::gtest_main)
gtest_discover_tests(reach_tests TEST_PREFIX reach. DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 120)

include(../support/python_test.cmake)
svs_python_test(reach.programs ${CMAKE_CURRENT_SOURCE_DIR}/test_programs.py
  --svs-cc=${SVS_CC} --cxx=${CMAKE_CXX_COMPILER})
