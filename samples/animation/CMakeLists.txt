find_library(CAL3D_LIBRARY cal3d)
find_path(CAL3D_INCLUDE_DIR cal3d/cal3d.h)
if(NOT CAL3D_LIBRARY OR NOT CAL3D_INCLUDE_DIR)
  message(STATUS "The animation sample is left out: it needs Cal3D (libcal3d12-dev)")
  return()
endif()
include_directories(SYSTEM ${CAL3D_INCLUDE_DIR})

svs_sample(animation SOURCES animation.cpp DRIVER driver.cpp LIBRARIES ${CAL3D_LIBRARY})
svs_sample_peer(animation tbb SOURCES tbb.cpp TBB)
svs_sample_peer(animation openmp SOURCES openmp.cpp OPENMP)

svs_sample_test(animation generated ARGS --models 20 --frames 5 EXPECT "37 bones, 8 animations")
svs_sample_test(animation one_model ARGS --models 1 --frames 5)
svs_sample_test(animation cally ARGS --input ${SVS_DATA_DIR}/cally --models 20 --frames 5
  EXPECT "37 bones, 7 animations, 4460 blends")

file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/broken/model.csf "not a skeleton")
svs_sample_test(animation malformed ARGS --input ${CMAKE_CURRENT_BINARY_DIR}/broken
  REJECTS "model.csf: Cal3D cannot load it")
svs_sample_test(animation missing ARGS --input nowhere REJECTS "nowhere/.*csf: no such file")
