add_executable(observe_test observe_test.cpp)
target_link_libraries(observe_test PRIVATE svs_runtime_objects GTest::gtest_main)
gtest_discover_tests(observe_test TEST_PREFIX observe. DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 60)
