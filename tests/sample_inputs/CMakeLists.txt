add_executable(sample_inputs_test readers_test.cpp)
target_link_libraries(sample_inputs_test PRIVATE sample_common GTest::gtest_main)
gtest_discover_tests(sample_inputs_test TEST_PREFIX sample_inputs. DISCOVERY_MODE PRE_TEST
  PROPERTIES TIMEOUT 120)
