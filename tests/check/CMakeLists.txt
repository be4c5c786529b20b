include(../support/python_test.cmake)

set(test ${CMAKE_CURRENT_SOURCE_DIR}/check_test.py --svs-cc=${SVS_CC})
svs_python_test(check.lies ${test} --cxx=${CMAKE_CXX_COMPILER})
svs_python_test(check.lies_with_clang ${test} --cxx=clang++-19)

foreach(name loops/containers loops/reductions loops/sharing loops/unknown statements/control)
  string(REPLACE / . label ${name})
  svs_python_test(check.${label} ${test} --cxx=${CMAKE_CXX_COMPILER}
    ${PROJECT_SOURCE_DIR}/tests/programs/${name}.cpp)
endforeach()
