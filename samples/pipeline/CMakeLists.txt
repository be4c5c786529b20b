svs_sample(pipeline SOURCES pipeline.cpp DRIVER driver.cpp)
svs_sample_peer(pipeline tbb SOURCES tbb.cpp TBB)

svs_sample_test(pipeline generated ARGS --bytes 1000000 EXPECT "^1000000 bytes")
svs_sample_test(pipeline empty ARGS --bytes 0 EXPECT "^0 bytes in 0 blocks")
svs_sample_test(pipeline photograph ARGS --input ${SVS_DATA_DIR}/images/camera.pgm)
svs_sample_test(pipeline missing ARGS --input nowhere REJECTS "nowhere: ")
