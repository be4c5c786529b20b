svs_sample(sort SOURCES sort.cpp DRIVER driver.cpp)
svs_sample_peer(sort tbb SOURCES tbb.cpp TBB)
svs_sample_peer(sort library SOURCES library.cpp)

svs_sample_test(sort random ARGS --keys 300001 EXPECT "^300001 keys sorted")
svs_sample_test(sort descending ARGS --keys 100000 --order descending)
svs_sample_test(sort repeated ARGS --keys 100000 --values 3 EXPECT "least 0, median 1, most 2")
svs_sample_test(sort empty ARGS --keys 0)
