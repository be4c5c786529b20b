add_executable(chromatic_test coloring_test.cpp executor_test.cpp)
target_link_libraries(chromatic_test PRIVATE svs_runtime_objects GTest::gtest_main)
gtest_discover_tests(chromatic_test TEST_PREFIX chromatic. DISCOVERY_MODE PRE_TEST
  PROPERTIES TIMEOUT 120)
