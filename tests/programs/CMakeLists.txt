# AREA/NAME.cpp is the test programs.AREA.NAME. support/run_program.py says what it checks.
include(../support/python_test.cmake)

file(GLOB programs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.cpp)
foreach(program IN LISTS programs)
  string(REGEX REPLACE "(.*)/(.*)\\.cpp" "programs.\\1.\\2" name ${program})
  svs_python_test(${name} ${PROJECT_SOURCE_DIR}/tests/support/run_program.py
    --svs-cc=${SVS_CC} --cxx=${CMAKE_CXX_COMPILER}
    ${CMAKE_CURRENT_SOURCE_DIR}/${program})
endforeach()
