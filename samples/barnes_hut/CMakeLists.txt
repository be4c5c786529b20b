svs_sample(barnes_hut SOURCES barnes_hut.cpp DRIVER driver.cpp)
svs_sample_peer(barnes_hut plain SOURCES plain.cpp)

svs_sample_test(barnes_hut cluster ARGS --bodies 20000 --grain 100 EXPECT "^mass 1.000000000,")
svs_sample_test(barnes_hut a_task_for_each_cell ARGS --bodies 3000 --leaf 1 --grain 0
  EXPECT "^mass 1.000000000,")
svs_sample_test(barnes_hut one_body ARGS --bodies 1 EXPECT "1 bodies, 1 cells")
