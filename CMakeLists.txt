cmake_minimum_required(VERSION 3.25)
project(svs VERSION 0.2.0 DESCRIPTION "Synchronization via Scheduling" LANGUAGES C CXX)

if(PROJECT_IS_TOP_LEVEL)
  include(CTest)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
endif()

# The build tree has the layout of an installed one: bin, include, lib and libexec. It is the same
# on every system, because svs-cc finds the rest from its own place.
set(SVS_BINARY_DIR ${PROJECT_BINARY_DIR})
set(SVS_CC ${SVS_BINARY_DIR}/bin/svs-cc)
set_property(GLOBAL PROPERTY SVS_PREFIX ${SVS_BINARY_DIR})
set(CMAKE_INSTALL_LIBDIR lib)
include(GNUInstallDirs)
include(tools/cmake/svs-enable.cmake)

option(SVS_WERROR "Treat warnings in SvS's own code as errors" OFF)
set(SVS_TRANSLATOR "" CACHE FILEPATH "An svs-translate that is already built, to use as it is")
set(SVS_SHARED_DIR ${PROJECT_SOURCE_DIR}/../shared CACHE PATH "Real inputs for tests, if any")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-Wall -Wextra $<$<BOOL:${SVS_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 sees an overlap in ordinary concatenation of strings (its bug 105329).
  add_compile_options(-Wno-restrict)
endif()

add_subdirectory(runtime)
if(NOT SVS_TRANSLATOR)
  add_subdirectory(analysis)
endif()
add_subdirectory(translator)
add_subdirectory(tools)

if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  # Once for all, since each search starts the interpreter several times. The system's own starts
  # sooner than a version manager's wrapper.
  find_program(Python3_EXECUTABLE python3 HINTS /usr/bin)
  find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
  add_subdirectory(samples)
  add_subdirectory(tests)
endif()
