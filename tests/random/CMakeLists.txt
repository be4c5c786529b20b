include(../support/python_test.cmake)

foreach(seed 1 2)
  svs_python_test(random.seed_${seed} ${CMAKE_CURRENT_SOURCE_DIR}/compare.py
    --svs-cc=${SVS_CC} --cxx=${CMAKE_CXX_COMPILER} --seed=${seed} --keep-whole)
endforeach()
