include(../support/python_test.cmake)

foreach(fuzzer own_formats sample_readers)
  svs_python_test(fuzz.${fuzzer} ${CMAKE_CURRENT_SOURCE_DIR}/fuzz.py ${fuzzer})
endforeach()
