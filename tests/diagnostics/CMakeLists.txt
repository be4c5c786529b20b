include(../support/python_test.cmake)

file(GLOB cases CONFIGURE_DEPENDS *.cpp)
foreach(case IN LISTS cases)
  get_filename_component(name ${case} NAME_WE)
  svs_python_test(diagnostics.${name} ${CMAKE_CURRENT_SOURCE_DIR}/expected_output.py
    --svs-cc=${SVS_CC} ${case})
endforeach()
svs_python_test(diagnostics.manual ${CMAKE_CURRENT_SOURCE_DIR}/check_manual.py ${SVS_CC})
svs_python_test(diagnostics.formats ${CMAKE_CURRENT_SOURCE_DIR}/test_formats.py ${SVS_CC})

find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter QUIET)
add_custom_target(update-expected
  COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/support
          ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/expected_output.py
          --svs-cc=${SVS_CC} --update ${cases}
  COMMENT "Rewriting the expected output in tests/diagnostics")
add_dependencies(update-expected svs_tools)
