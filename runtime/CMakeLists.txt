find_package(TBB REQUIRED)
find_package(Threads REQUIRED)
find_path(HWLOC_INCLUDE_DIR hwloc.h REQUIRED)
find_library(HWLOC_LIBRARY hwloc REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
add_library(svs_runtime_objects OBJECT ${sources})
target_include_directories(svs_runtime_objects PUBLIC include src PRIVATE ${HWLOC_INCLUDE_DIR})
target_link_libraries(svs_runtime_objects PUBLIC TBB::tbb ${HWLOC_LIBRARY} Threads::Threads)
