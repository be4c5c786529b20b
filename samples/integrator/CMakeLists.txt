svs_sample(integrator SOURCES integrator.cpp DRIVER driver.cpp)
svs_sample_peer(integrator plain SOURCES plain.cpp)

svs_sample_test(integrator sheet ARGS --elements 800 --steps 30 --fibers 12)
svs_sample_test(integrator no_time ARGS --elements 2 --steps 0 EXPECT "kinetic 1.0000")
svs_sample_test(integrator flat_triangle ARGS --input <input> --steps 2
  INPUT "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 5 5 5\nf 1 2 3\nf 1 2 2\n"
  EXPECT "4 vertices, 2 triangles, 1 without area")
svs_sample_test(integrator no_area ARGS --input <input> INPUT "v 0 0 0\nf 1 1 1\n"
  REJECTS "no triangle of the mesh has an area")
svs_sample_test(integrator alligator
  ARGS --input ${SVS_DATA_DIR}/meshes/alligator.obj --steps 3 --fibers 12
  EXPECT "3208 vertices, 5981 triangles")
svs_sample_test(integrator spot ARGS --input ${SVS_DATA_DIR}/meshes/spot.obj --steps 3 --fibers 12
  EXPECT "2930 vertices, 5856 triangles")
