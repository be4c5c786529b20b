find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19/lib/cmake/llvm)
find_library(CLANG_CPP_LIBRARY clang-cpp HINTS ${LLVM_LIBRARY_DIRS} NO_DEFAULT_PATH REQUIRED)

add_library(svs_clang INTERFACE)
target_include_directories(svs_clang SYSTEM INTERFACE ${LLVM_INCLUDE_DIRS})
target_include_directories(svs_clang INTERFACE ${PROJECT_SOURCE_DIR})
target_link_libraries(svs_clang INTERFACE ${CLANG_CPP_LIBRARY} LLVM)
# The time of a translation goes to Clang's and LLVM's own code, so optimising ours would only slow
# the build. GCC also reports a null `this` in Clang's headers when it optimises them.
target_compile_options(svs_clang INTERFACE -O0)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(svs_analysis STATIC ${sources})
target_link_libraries(svs_analysis PUBLIC svs_clang)
# These answer whether two accesses may meet, which the planners ask of every pair.
set_source_files_properties(effects/effects.cpp effects/place.cpp effects/types.cpp
  PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O2>)
