# Builds a whole project with SvS, with no change to its files:
#   cmake -S . -B build --toolchain PREFIX/lib/cmake/svs/svs-toolchain.cmake
# The compiler is chosen as usual. Another toolchain file may include() this one.
get_property(svs_in_try_compile GLOBAL PROPERTY IN_TRY_COMPILE)
if(NOT svs_in_try_compile AND
   NOT ";${CMAKE_PROJECT_TOP_LEVEL_INCLUDES};" MATCHES "/svs-whole-project.cmake;")
  list(APPEND CMAKE_PROJECT_TOP_LEVEL_INCLUDES ${CMAKE_CURRENT_LIST_DIR}/svs-whole-project.cmake)
endif()
set(svs_DIR ${CMAKE_CURRENT_LIST_DIR} CACHE PATH "The directory of svs-config.cmake")
