add_executable(dataflow_test model_test.cpp scheduling_test.cpp library_test.cpp)
target_link_libraries(dataflow_test PRIVATE svs_runtime_objects GTest::gtest_main)
gtest_discover_tests(dataflow_test TEST_PREFIX dataflow. DISCOVERY_MODE PRE_TEST
  PROPERTIES TIMEOUT 120)
target_compile_options(dataflow_test PRIVATE -O1)
