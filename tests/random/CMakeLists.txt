include(../support/python_test.cmake)

set(compare ${CMAKE_CURRENT_SOURCE_DIR}/compare.py --svs-cc=${SVS_CC} --no-shrink)
svs_python_test(random.seed_1 ${compare} --seed=1 --cases=50 --cxx=clang++-19)
svs_python_test(random.seed_2 ${compare} --seed=2 --cases=10 --cxx=${CMAKE_CXX_COMPILER} --level=2
  --no-check)
svs_python_test(random.failure ${CMAKE_CURRENT_SOURCE_DIR}/failure_test.py --svs-cc=${SVS_CC}
  --cxx=clang++-19)
