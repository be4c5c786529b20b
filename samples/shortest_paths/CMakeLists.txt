svs_sample(shortest_paths SOURCES shortest_paths.cpp DRIVER driver.cpp)
svs_sample_peer(shortest_paths plain SOURCES plain.cpp)

svs_sample_test(shortest_paths road ARGS --vertices 20000)
svs_sample_test(shortest_paths power_law ARGS --shape power-law --vertices 2000
  EXPECT "reached 2000,")
svs_sample_test(shortest_paths one_vertex ARGS --vertices 1 EXPECT "reached 1, max 0, sum 0$")
svs_sample_test(shortest_paths zero_cycle ARGS --input <input>
  INPUT "p sp 4 5\na 1 3 9\na 1 3 2.5\na 3 2 0\na 2 3 0\na 4 1 1\n"
  EXPECT "reached 3, max 2.5, sum 5$" "to 4: inf")
svs_sample_test(shortest_paths negative_weight ARGS --input <input> INPUT "1 2 5\n2 3 -1\n"
  REJECTS "arc from 2 to 3 weighs -1")
svs_sample_test(shortest_paths rome ARGS --input ${SVS_DATA_DIR}/graphs/rome99.gr
  EXPECT "from 1: reached 3353, max 69102, sum 116006476$" "to 3353: 30305$")
svs_sample_test(shortest_paths vermont ARGS --input ${SVS_DATA_DIR}/graphs/VT.gr
  EXPECT "from 1: reached 95672, max 214643, sum 8940491929$" "to 97975: 129866$")
