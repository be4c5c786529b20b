find_package(TBB REQUIRED)
find_package(Threads REQUIRED)
find_path(HWLOC_INCLUDE_DIR hwloc.h REQUIRED)
find_library(HWLOC_LIBRARY hwloc REQUIRED)

# All that the sequential build needs.
add_library(svs_headers INTERFACE)
add_library(svs::headers ALIAS svs_headers)
target_include_directories(svs_headers INTERFACE include)
target_compile_features(svs_headers INTERFACE cxx_std_20)

# A project that fetches SvS and names no build type still gets an optimised runtime.
add_compile_options(-fno-semantic-interposition $<$<CONFIG:>:-O2>)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
add_library(svs_runtime_objects OBJECT ${sources})
target_include_directories(svs_runtime_objects PUBLIC include src PRIVATE ${HWLOC_INCLUDE_DIR})
target_link_libraries(svs_runtime_objects
  PUBLIC TBB::tbb ${HWLOC_LIBRARY} Threads::Threads ${CMAKE_DL_LIBS})

# Shared, so that a program and all the libraries that it loads have one pool.
add_library(svs_runtime SHARED)
add_library(svs::runtime ALIAS svs_runtime)
target_link_libraries(svs_runtime PUBLIC svs_headers PRIVATE svs_runtime_objects)
# Fewer symbols to look up and pages to map at the start of every program.
target_link_options(svs_runtime PRIVATE LINKER:-Bsymbolic-functions LINKER:-z,noseparate-code)
set_target_properties(svs_runtime PROPERTIES
  OUTPUT_NAME svs
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  INSTALL_RPATH_USE_LINK_PATH ON
  LIBRARY_OUTPUT_DIRECTORY $<1:${SVS_BINARY_DIR}/lib>)

# For -static: the same objects over plain threads.
add_library(svs_runtime_static STATIC static/backend_threads.cpp
  "$<FILTER:$<TARGET_OBJECTS:svs_runtime_objects>,EXCLUDE,/backend_[a-z]+[.]cpp>")
target_include_directories(svs_runtime_static PRIVATE include src)
set_target_properties(svs_runtime_static PROPERTIES
  OUTPUT_NAME svs
  ARCHIVE_OUTPUT_DIRECTORY $<1:${SVS_BINARY_DIR}/lib>)

# For --svs-check. It replaces malloc, so it goes into the program and not into the runtime.
file(GLOB check_sources CONFIGURE_DEPENDS check/*.cpp)
add_library(svs_check STATIC ${check_sources})
target_include_directories(svs_check PRIVATE include)
set_target_properties(svs_check PROPERTIES ARCHIVE_OUTPUT_DIRECTORY $<1:${SVS_BINARY_DIR}/lib>)

file(MAKE_DIRECTORY ${SVS_BINARY_DIR}/include)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/include/svs ${SVS_BINARY_DIR}/include/svs SYMBOLIC)

install(TARGETS svs_runtime svs_runtime_static svs_check DESTINATION lib)
install(DIRECTORY include/svs DESTINATION include)
