svs_sample(als SOURCES als.cpp DRIVER driver.cpp)
svs_sample_peer(als queue SOURCES queue.cpp)
svs_sample_peer(als tbb SOURCES tbb.cpp TBB)

svs_sample_test(als low_rank ARGS --rows 600 --columns 200 --entries 60
  EXPECT "updates, settled" "held-out error 0\\.1")
svs_sample_test(als all_zero INPUT "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 0\n"
  ARGS --input <input> REJECTS "no entry other than zero")
svs_sample_test(als power_network ARGS --input ${SVS_DATA_DIR}/matrices/1138_bus.mtx --rounds 10
  EXPECT "1138 x 1138")
