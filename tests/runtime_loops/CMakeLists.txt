find_package(TBB REQUIRED)

add_executable(runtime_loops_test executors_test.cpp structures_test.cpp)
target_link_libraries(runtime_loops_test PRIVATE svs_runtime_objects GTest::gtest_main)
gtest_discover_tests(runtime_loops_test TEST_PREFIX loops. DISCOVERY_MODE PRE_TEST
                     PROPERTIES TIMEOUT 120)

add_executable(runtime_faults faults.cpp)
target_link_libraries(runtime_faults PRIVATE svs_runtime_objects)

# fault_test(NAME PROGRAM SCENARIO [VARIABLE=value...]): eager on two threads, unless overridden.
function(fault_test name program scenario)
  add_test(NAME faults.${name} COMMAND ${program})
  set_tests_properties(faults.${name} PROPERTIES TIMEOUT 120
    ENVIRONMENT "SCENARIO=${scenario};SVS_EAGER=1;SVS_THREADS=2;SVS_HOSTILE=;${ARGN}")
endfunction()

foreach(scenario static_objects fork_child exit_on_helper exit_on_caller rounding_mode deep_stack
                 idle_pool no_workers bounded_memory failed_allocation)
  fault_test(${scenario} runtime_faults ${scenario})
endforeach()
foreach(scenario small_loop two_long_tasks static_objects fork_child)
  fault_test(paced_${scenario} runtime_faults ${scenario} SVS_EAGER=0)
endforeach()
fault_test(nested runtime_faults nested SVS_THREADS=4)
fault_test(user_threads runtime_faults user_threads SVS_THREADS=4)
fault_test(many_threads runtime_faults nested SVS_THREADS=256)
fault_test(affinity runtime_faults affinity SVS_THREADS=)
fault_test(mpi_share runtime_faults sixteen_threads SVS_THREADS=
           "HWLOC_SYNTHETIC=package:2 core:32 pu:1" OMPI_COMM_WORLD_LOCAL_SIZE=4)

foreach(setting THREADS=0 THREADS=-2 THREADS=2x THREADS=99999999999999999999 EAGER=yes
                HOSTILE=1.5 SIGNATURE_BITS=0 DOMAIN_SIZE=0)
  string(REPLACE "=" " is '" message ${setting})
  fault_test(nonsense_${setting} runtime_faults loops SVS_${setting})
  set_tests_properties(faults.nonsense_${setting} PROPERTIES
    PASS_REGULAR_EXPRESSION "^svs: error: SVS_${message}', but must be ")
endforeach()

add_library(runtime_plugin MODULE plugin.cpp)
target_include_directories(runtime_plugin PRIVATE ${PROJECT_SOURCE_DIR}/runtime/src)
target_link_libraries(runtime_plugin PRIVATE svs_runtime)
add_executable(runtime_plugin_host plugin_host.cpp)
target_link_libraries(runtime_plugin_host PRIVATE ${CMAKE_DL_LIBS})
fault_test(dlclose "runtime_plugin_host;$<TARGET_FILE:runtime_plugin>" none)

# The scenarios instrumented and the runtime not, as in a user's build.
include(CheckCXXSourceRuns)
block(PROPAGATE SVS_HAS_THREAD_SANITIZER)
  set(CMAKE_REQUIRED_FLAGS -fsanitize=thread)
  check_cxx_source_runs("int main() {}" SVS_HAS_THREAD_SANITIZER)
endblock()
if(SVS_HAS_THREAD_SANITIZER)
  add_executable(runtime_faults_tsan faults.cpp)
  target_compile_definitions(runtime_faults_tsan PRIVATE SANITIZED)
  target_compile_options(runtime_faults_tsan PRIVATE -fsanitize=thread -O1)
  target_link_options(runtime_faults_tsan PRIVATE -fsanitize=thread)
  target_include_directories(runtime_faults_tsan PRIVATE ${PROJECT_SOURCE_DIR}/runtime/src)
  target_link_libraries(runtime_faults_tsan PRIVATE svs_runtime TBB::tbb)
  set_target_properties(runtime_faults_tsan PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

  foreach(scenario nested user_threads)
    fault_test(tsan_${scenario} runtime_faults_tsan ${scenario} SVS_THREADS=4)
    fault_test(tsan_hostile_${scenario} runtime_faults_tsan ${scenario} SVS_THREADS=3 SVS_HOSTILE=7)
    fault_test(tsan_paced_${scenario} runtime_faults_tsan ${scenario} SVS_THREADS=3 SVS_EAGER=0)
  endforeach()
  fault_test(tsan_real_race runtime_faults_tsan real_race)
  set_tests_properties(faults.tsan_real_race PROPERTIES PASS_REGULAR_EXPRESSION "data race")
endif()
