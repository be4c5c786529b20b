add_executable(runtime_loops_test executors_test.cpp)
target_link_libraries(runtime_loops_test PRIVATE svs_runtime_objects GTest::gtest_main)
gtest_discover_tests(runtime_loops_test TEST_PREFIX loops. DISCOVERY_MODE PRE_TEST
                     PROPERTIES TIMEOUT 120)
