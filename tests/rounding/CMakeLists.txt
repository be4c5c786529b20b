include(../support/python_test.cmake)

svs_python_test(rounding ${CMAKE_CURRENT_SOURCE_DIR}/rounding_test.py --svs-cc=${SVS_CC})
