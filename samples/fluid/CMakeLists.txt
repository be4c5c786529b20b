svs_sample(fluid SOURCES fluid.cpp DRIVER driver.cpp)
svs_sample_peer(fluid tbb SOURCES tbb.cpp TBB)
svs_sample_peer(fluid plain SOURCES plain.cpp)

svs_sample_test(fluid generated ARGS --particles 3000 --frames 20 EXPECT "^3000 particles")
svs_sample_test(fluid one_particle ARGS --particles 1 --frames 3)
svs_sample_test(fluid parsec_5k ARGS --input ${SVS_DATA_DIR}/parsec/in_5K.fluid --frames 10
  EXPECT "^4800 particles")
svs_sample_test(fluid parsec_15k ARGS --input ${SVS_DATA_DIR}/parsec/in_15K.fluid --frames 3
  EXPECT "^15138 particles")
# As a float, the bytes "CCCC" are 195.26, a fair number of particles per metre.
svs_sample_test(fluid truncated ARGS --input <input> INPUT "CCCCCCCCCCCC"
  REJECTS "truncated.txt: byte 12: the file ends after 0 of")
svs_sample_test(fluid text ARGS --input <input> INPUT "some other file"
  REJECTS "text.txt: byte 0: .* particles per metre")
