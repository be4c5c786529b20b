include(common/samples.cmake)

# The harness and the input readers.
file(GLOB common_sources CONFIGURE_DEPENDS common/*.cpp)
add_library(sample_common STATIC ${common_sources})
target_include_directories(sample_common PUBLIC . ${PROJECT_SOURCE_DIR}/runtime/include)

# Each folder with a CMakeLists.txt is one application or one micro-benchmark.
file(GLOB folders CONFIGURE_DEPENDS
  */CMakeLists.txt ${PROJECT_SOURCE_DIR}/tools/benchmarks/*/CMakeLists.txt)
foreach(file IN LISTS folders)
  get_filename_component(folder ${file} DIRECTORY)
  file(RELATIVE_PATH place ${PROJECT_SOURCE_DIR} ${folder})
  add_subdirectory(${folder} ${PROJECT_BINARY_DIR}/${place})
endforeach()
