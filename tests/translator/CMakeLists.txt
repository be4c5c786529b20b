include(../support/python_test.cmake)
svs_python_test(translator.vectorization ${CMAKE_CURRENT_SOURCE_DIR}/test_vectorization.py
  --svs-cc=${SVS_CC} ${CMAKE_CXX_COMPILER} clang++-19)

if(NOT TARGET svs_translator)
  return()
endif()

add_executable(edits_test edits_test.cpp)
target_link_libraries(edits_test PRIVATE svs_translator GTest::gtest_main)
target_compile_definitions(edits_test PRIVATE SVS_TEST_CXX="${CMAKE_CXX_COMPILER}")
gtest_discover_tests(edits_test TEST_PREFIX translator. DISCOVERY_MODE PRE_TEST
  PROPERTIES TIMEOUT 120)
