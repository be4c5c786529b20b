svs_sample(pagerank SOURCES pagerank.cpp DRIVER driver.cpp)
svs_sample_peer(pagerank queue SOURCES queue.cpp)
svs_sample_peer(pagerank tbb SOURCES tbb.cpp TBB)

svs_sample_test(pagerank power_law ARGS --shape power-law --vertices 3000 EXPECT "updates, settled")
svs_sample_test(pagerank limit ARGS --vertices 400 --rounds 3 EXPECT "3 rounds, .* not settled")
# Page 1 links to itself alone, so its rank r is 0.15 + 0.85 (r + 0.15).
svs_sample_test(pagerank self_link INPUT "0 1\n0 1\n1 1\n" ARGS --input <input> --tolerance 1e-9
  EXPECT "page 1 rank 1.8500" "page 0 rank 0.1500")
svs_sample_test(pagerank wiki_vote ARGS --input ${SVS_DATA_DIR}/graphs/wiki-Vote.txt
  EXPECT "7115 pages, 103689 links" "page 4037 rank 13.68")
