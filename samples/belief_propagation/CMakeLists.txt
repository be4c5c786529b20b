svs_sample(belief_propagation SOURCES belief_propagation.cpp DRIVER driver.cpp)
svs_sample_peer(belief_propagation queue SOURCES queue.cpp)
svs_sample_peer(belief_propagation tbb SOURCES tbb.cpp TBB)

svs_sample_test(belief_propagation exact_on_a_tree ARGS --shape tree --variables 7 --tolerance 1e-12
  EXPECT "within 0.000000000 of the exact")
svs_sample_test(belief_propagation large_tree ARGS --shape tree --variables 2001
  EXPECT "updates, settled")
svs_sample_test(belief_propagation mesh ARGS --variables 900 EXPECT "updates, settled")
