include(../support/python_test.cmake)

svs_python_test(docs.examples ${PROJECT_SOURCE_DIR}/tests/support/run_examples.py
  --svs-cc=${SVS_CC} --cxx=${CMAKE_CXX_COMPILER} --jobs=2)
set_tests_properties(docs.examples PROPERTIES PROCESSORS 2)
