# The driver's logic needs no Clang, so that svs-cc starts without loading LLVM.
file(GLOB driver_sources CONFIGURE_DEPENDS driver/*.cpp)
add_library(svs_driver STATIC ${driver_sources})
target_include_directories(svs_driver PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(svs_driver PUBLIC SVS_VERSION="${PROJECT_VERSION}")
# Its time goes to system calls; more optimisation would only slow the build.
target_compile_options(svs_driver PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)

if(SVS_TRANSLATOR)
  return()
endif()

find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19/lib/cmake/llvm)
file(GLOB sources CONFIGURE_DEPENDS *.cpp rewrite/*.cpp)
add_library(svs_translator STATIC ${sources})
target_link_libraries(svs_translator PUBLIC svs_analysis svs_driver)
set(clang_paths
  SVS_CLANG_PROGRAM="${LLVM_TOOLS_BINARY_DIR}/clang++"
  SVS_CLANG_RESOURCES="${LLVM_LIBRARY_DIR}/clang/${LLVM_VERSION_MAJOR}")
set_source_files_properties(front_end.cpp PROPERTIES COMPILE_DEFINITIONS "${clang_paths}")
