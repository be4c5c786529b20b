include(../support/python_test.cmake)

add_compile_options(-O1)

add_library(fault_workloads OBJECT workloads.cpp)
svs_enable(fault_workloads OPTIONS -Werror=svs)
set_target_properties(fault_workloads PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
add_library(fault_scenarios OBJECT scenarios.cpp failing_allocator.cpp)

add_executable(faults_sequential workloads.cpp)
target_link_libraries(faults_sequential PRIVATE fault_scenarios svs::headers)
add_executable(faults_parallel)
target_link_libraries(faults_parallel PRIVATE fault_scenarios fault_workloads)
add_library(faults_plugin MODULE plugin.cpp)
target_link_libraries(faults_plugin PRIVATE fault_workloads)

# Each class of the script is one test, so that CTest can run them side by side.
foreach(class Circumstances Allocation Settings GccAddress GccThread ClangAddress ClangThread)
  svs_python_test(faults.${class} ${CMAKE_CURRENT_SOURCE_DIR}/test_faults.py ${class})
  set_property(TEST faults.${class} APPEND PROPERTY ENVIRONMENT TEST_TREE=${SVS_BINARY_DIR})
endforeach()
