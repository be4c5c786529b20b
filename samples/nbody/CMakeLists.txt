svs_sample(nbody SOURCES nbody.cpp DRIVER driver.cpp)
svs_sample_peer(nbody openmp SOURCES openmp.cpp OPENMP)

svs_sample_test(nbody many_blocks ARGS --bodies 1000 --steps 10 EXPECT "^1000 bodies")
svs_sample_test(nbody collapse ARGS --bodies 200 --steps 400)
svs_sample_test(nbody one_body ARGS --bodies 1 --steps 3)
