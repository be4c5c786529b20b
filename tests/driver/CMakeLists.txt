include(../support/python_test.cmake)

add_executable(driver_test driver_test.cpp)
target_link_libraries(driver_test PRIVATE svs_driver GTest::gtest_main)
target_compile_options(driver_test PRIVATE -O0)
gtest_discover_tests(driver_test TEST_PREFIX driver. DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 60)

# Each class of a script is one test, so that CTest can run them side by side.
file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${scripts})
foreach(script IN LISTS scripts)
  file(STRINGS ${script} classes REGEX "^class [A-Za-z]+\\(Workspace\\)")
  list(TRANSFORM classes REPLACE "^class ([A-Za-z]+).*" "\\1")
  foreach(class IN LISTS classes)
    svs_python_test(driver.${class} ${script} ${class})
    set_property(TEST driver.${class} APPEND PROPERTY ENVIRONMENT TEST_TREE=${SVS_BINARY_DIR})
  endforeach()
endforeach()

if(EXISTS ${SVS_SHARED_DIR}/programs/check)
  add_test(NAME driver.shared_programs COMMAND bash ${SVS_SHARED_DIR}/programs/check ${SVS_CC})
  set_tests_properties(driver.shared_programs PROPERTIES TIMEOUT 900)
endif()
