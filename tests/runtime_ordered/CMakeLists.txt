add_executable(ordered_tests
  access_index_test.cpp executors_test.cpp loop_programs.cpp promises_test.cpp worklist_test.cpp)
target_link_libraries(ordered_tests PRIVATE svs_runtime_objects GTest::gtest_main)
gtest_discover_tests(ordered_tests DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 120)
