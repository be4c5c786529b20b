# find_package(svs): svs_enable(), the targets svs::headers and svs::runtime, and SVS_CC.
if(CMAKE_VERSION VERSION_LESS 3.25)
  set(svs_FOUND FALSE)
  set(svs_NOT_FOUND_MESSAGE "SvS needs CMake 3.25 or later")
  return()
endif()
cmake_policy(PUSH)
cmake_policy(VERSION 3.25)

file(REAL_PATH ${CMAKE_CURRENT_LIST_DIR} svs_prefix)
get_filename_component(svs_prefix ${svs_prefix}/../../.. ABSOLUTE)
set(SVS_CC ${svs_prefix}/bin/svs-cc)
set_property(GLOBAL PROPERTY SVS_PREFIX ${svs_prefix})

# Global, since svs_enable() passes them on to whatever links the target, in any directory.
if(NOT TARGET svs::headers)
  add_library(svs::headers INTERFACE IMPORTED GLOBAL)
  set_target_properties(svs::headers PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES ${svs_prefix}/include
    INTERFACE_COMPILE_FEATURES cxx_std_20
    SYSTEM OFF)
  add_library(svs::runtime SHARED IMPORTED GLOBAL)
  set_target_properties(svs::runtime PROPERTIES
    IMPORTED_LOCATION ${svs_prefix}/lib/libsvs.so
    INTERFACE_LINK_LIBRARIES svs::headers)
endif()
unset(svs_prefix)

include(${CMAKE_CURRENT_LIST_DIR}/svs-enable.cmake)
cmake_policy(POP)
