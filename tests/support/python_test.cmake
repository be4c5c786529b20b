include_guard()

# svs_python_test(NAME SCRIPT argument...): a test whose script may import the modules beside this.
function(svs_python_test name script)
  add_test(NAME ${name} COMMAND ${Python3_EXECUTABLE} -B ${script} ${ARGN} COMMAND_EXPAND_LISTS)
  set_tests_properties(${name} PROPERTIES
    TIMEOUT 600 ENVIRONMENT PYTHONPATH=${CMAKE_CURRENT_FUNCTION_LIST_DIR})
endfunction()
