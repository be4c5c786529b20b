svs_sample(shallow_water SOURCES shallow_water.cpp DRIVER driver.cpp)
svs_sample_peer(shallow_water openmp SOURCES openmp.cpp OPENMP)

# The wave reaches the edges and wraps around.
svs_sample_test(shallow_water uneven_strips ARGS --size 61 --steps 201 --strip 7)
svs_sample_test(shallow_water single_rows ARGS --size 32 --steps 50 --strip 1)
svs_sample_test(shallow_water one_cell ARGS --size 1 --steps 4 EXPECT "^volume 1.500000")
