svs_sample(quake_squad SOURCES quake_squad.cpp DRIVER driver.cpp)
svs_sample_peer(quake_squad tbb SOURCES tbb.cpp TBB)

svs_sample_test(quake_squad paper ARGS --frames 100
  EXPECT "^140 people, 35 bombs" "[1-9].* explosions, [1-9].* disarmed")
svs_sample_test(quake_squad large ARGS --scale 100 --frames 2 EXPECT "^14000 people")
svs_sample_test(quake_squad image ARGS --frames 1 --image ${CMAKE_CURRENT_BINARY_DIR}/world.ppm)
svs_sample_test(quake_squad unwritable_image ARGS --frames 1 --image nowhere/world.ppm
  REJECTS "nowhere/world.ppm: cannot write")
