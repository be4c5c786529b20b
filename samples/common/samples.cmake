# How samples and micro-benchmarks are built and tested. Programs land in samples/bin.

include(${PROJECT_SOURCE_DIR}/tests/support/python_test.cmake)
find_package(OpenMP COMPONENTS CXX)
find_package(TBB REQUIRED)

set(SVS_SHARED_DIR ${PROJECT_SOURCE_DIR}/../shared CACHE PATH "Real inputs for tests, if any")
set(SVS_DATA_DIR ${SVS_SHARED_DIR}/data)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/bin)

# Everything that tools/benchmark runs.
add_custom_target(benchmarks)
add_custom_target(checked_samples)

function(_svs_sample_program target sample)
  add_executable(${target} ${ARGN})
  target_link_libraries(${target} PRIVATE ${sample}_parts)
  add_dependencies(benchmarks ${target})
endfunction()

function(_svs_sample_plan_tests name)
  set(folders "$<TARGET_PROPERTY:${name},INCLUDE_DIRECTORIES>")
  set(flags "-I$<JOIN:${folders},$<SEMICOLON>-I>")
  foreach(source IN LISTS ARGN)
    get_filename_component(stem ${source} NAME_WE)
    get_filename_component(path ${source} ABSOLUTE)
    svs_python_test(samples.${name}.plans_of_${stem}
      ${PROJECT_SOURCE_DIR}/tests/support/check_sample_plans.py --svs-cc=${SVS_CC} ${path}
      -- -O2 ${flags})
  endforeach()
endfunction()

# svs_sample(NAME SOURCES file... [DRIVER file...] [LIBRARIES library...] [BENCHMARK_ONLY])
#
# Builds SOURCES as NAME_sequential with the plain compiler, as NAME with svs-cc, where a serialized
# task is an error, and as NAME_checked with --svs-check. A test checks the `// plan:` comment of
# each loop. DRIVER files hold no task; they are compiled once, and linked into all these programs
# and into the peers. BENCHMARK_ONLY keeps the programs out of the default build. It has no
# NAME_checked, and neither has a build with a sanitizer.
function(svs_sample name)
  cmake_parse_arguments(PARSE_ARGV 1 arg BENCHMARK_ONLY "" "SOURCES;DRIVER;LIBRARIES")
  set(outside_all "")
  if(arg_BENCHMARK_ONLY)
    set(outside_all EXCLUDE_FROM_ALL)
  endif()

  add_library(${name}_parts INTERFACE)
  target_link_libraries(${name}_parts INTERFACE sample_common ${arg_LIBRARIES})
  if(arg_DRIVER)
    add_library(${name}_driver STATIC EXCLUDE_FROM_ALL ${arg_DRIVER})
    target_link_libraries(${name}_driver PUBLIC sample_common ${arg_LIBRARIES})
    target_link_libraries(${name}_parts INTERFACE ${name}_driver)
  endif()

  _svs_sample_program(${name}_sequential ${name} ${outside_all} ${arg_SOURCES})
  _svs_sample_program(${name} ${name} ${outside_all} ${arg_SOURCES})
  svs_enable(${name} OPTIONS -Werror=svs-serialized)
  # Tools that read the compilation database see each file once.
  set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  if(NOT arg_BENCHMARK_ONLY)
    _svs_sample_plan_tests(${name} ${arg_SOURCES})
  endif()
  if(NOT arg_BENCHMARK_ONLY AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
    add_executable(${name}_checked ${arg_SOURCES})
    target_link_libraries(${name}_checked PRIVATE ${name}_parts)
    target_compile_options(${name}_checked PRIVATE -O1)
    svs_enable(${name}_checked OPTIONS --svs-check)
    add_dependencies(checked_samples ${name}_checked)
    set_target_properties(${name}_checked PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endif()
endfunction()

# svs_sample_peer(NAME PEER SOURCES file... [OPENMP] [TBB] [LIBRARIES library...])
#
# Builds NAME_PEER, a hand-written version of the sample, for the `benchmarks` target alone. It is
# left out if it needs OpenMP and the compiler has none.
function(svs_sample_peer name peer)
  cmake_parse_arguments(PARSE_ARGV 2 arg "OPENMP;TBB" "" "SOURCES;LIBRARIES")
  if(arg_OPENMP AND NOT TARGET OpenMP::OpenMP_CXX)
    return()
  endif()
  _svs_sample_program(${name}_${peer} ${name} EXCLUDE_FROM_ALL ${arg_SOURCES})
  target_link_libraries(${name}_${peer} PRIVATE ${arg_LIBRARIES}
    $<$<BOOL:${arg_OPENMP}>:OpenMP::OpenMP_CXX> $<$<BOOL:${arg_TBB}>:TBB::tbb>)
  set_target_properties(${name}_${peer} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endfunction()

# svs_sample_test(NAME CASE [ARGS argument...] [EXPECT pattern...] [REJECTS pattern]
#                 [VARIES pattern] [INPUT text])
#
# Registers samples.NAME.CASE: on any number of threads the parallel build prints what the
# sequential build prints. So does the checked build, in all cases but those with real inputs.
# Patterns are Python's.
#   EXPECT   Each is found in the output.
#   REJECTS  The run must fail instead, with this in its message.
#   VARIES   Output that `anyorder` and the like allow to differ.
#   INPUT    The text of a file, named CASE.txt, that stands for <input> in ARGS.
# A test whose ARGS name a file under ${SVS_DATA_DIR} is left out if that folder is missing.
function(svs_sample_test name case)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "REJECTS;VARIES;INPUT" "ARGS;EXPECT")
  string(FIND "${arg_ARGS}" "${SVS_DATA_DIR}" data_position)
  if(data_position GREATER_EQUAL 0 AND NOT EXISTS ${SVS_DATA_DIR})
    return()
  endif()
  if("<input>" IN_LIST arg_ARGS)
    set(input ${CMAKE_CURRENT_BINARY_DIR}/${name}_inputs/${case}.txt)
    file(WRITE ${input} "${arg_INPUT}")
    list(TRANSFORM arg_ARGS REPLACE "^<input>$" ${input})
  endif()

  list(TRANSFORM arg_EXPECT PREPEND --expect= OUTPUT_VARIABLE checks)
  if(DEFINED arg_REJECTS)
    list(APPEND checks "--rejects=${arg_REJECTS}")
  endif()
  if(data_position LESS 0 AND TARGET ${name}_checked)
    list(APPEND checks --checked=$<TARGET_FILE:${name}_checked>)
  endif()
  if(DEFINED arg_VARIES)
    list(APPEND checks "--varies=${arg_VARIES}")
  endif()
  svs_python_test(samples.${name}.${case} ${PROJECT_SOURCE_DIR}/tests/support/check_sample.py
    --sequential=$<TARGET_FILE:${name}_sequential> --parallel=$<TARGET_FILE:${name}>
    ${checks} -- ${arg_ARGS})
endfunction()
