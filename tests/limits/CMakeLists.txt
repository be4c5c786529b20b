include(../support/python_test.cmake)

svs_python_test(limits.translator ${CMAKE_CURRENT_SOURCE_DIR}/test_limits.py ${SVS_CC})
