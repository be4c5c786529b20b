include(../support/python_test.cmake)

set(test ${CMAKE_CURRENT_SOURCE_DIR}/check_test.py --svs-cc=${SVS_CC})
svs_python_test(check.lies ${test} --cxx=${CMAKE_CXX_COMPILER} --level=2)
svs_python_test(check.lies_with_clang ${test} --cxx=clang++-19)

# These are long runs. The samples are checked in their own tests.
file(GLOB programs CONFIGURE_DEPENDS ${SVS_SHARED_DIR}/programs/*.cpp)
foreach(program IN LISTS programs)
  get_filename_component(name ${program} NAME_WE)
  svs_python_test(check.shared.${name} ${test} --cxx=${CMAKE_CXX_COMPILER} ${program})
endforeach()

# Without optimisation, a build is quickest and makes the most accesses.
file(GLOB programs CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/programs/*/*.cpp)
foreach(program IN LISTS programs)
  string(REGEX REPLACE ".*/(.*)/(.*)\\.cpp" "check.\\1.\\2" name ${program})
  # Clang is the quicker. But its OpenMP is a package of its own, and some programs are about how
  # GCC differs from it.
  file(STRINGS ${program} openmp REGEX "^// flags:.*-fopenmp")
  set(compiler clang++-19)
  if(openmp OR name MATCHES "^check[.]compilers[.]")
    set(compiler ${CMAKE_CXX_COMPILER})
  endif()
  svs_python_test(${name} ${test} --level=0 ${program} --cxx=${compiler})
endforeach()
