svs_sample(denoise SOURCES denoise.cpp DRIVER driver.cpp)
svs_sample_peer(denoise queue SOURCES queue.cpp)
svs_sample_peer(denoise tbb SOURCES tbb.cpp TBB)

svs_sample_test(denoise generated ARGS --side 64 EXPECT "updates, settled" "2[6-9]\\... dB restored")
svs_sample_test(denoise plain_file INPUT "P2 # two pixels\n2 1 15\n0 15\n"
  ARGS --input <input> --noise 0 --smoothing 0 EXPECT "2 x 1 pixels" "inf dB restored")
svs_sample_test(denoise cut_short INPUT "P5\n4 4\n255\nabc" ARGS --input <input>
  REJECTS "cut_short.txt:3: the file is too short for 16 pixels")
svs_sample_test(denoise too_bright INPUT "P2\n2 1 15\n0\n16\n" ARGS --input <input>
  REJECTS "too_bright.txt:4: expected a pixel from 0 to 15")
svs_sample_test(denoise colour INPUT "P6\n1 1 255\nabc" ARGS --input <input> REJECTS "not a PGM")
svs_sample_test(denoise camera ARGS --input ${SVS_DATA_DIR}/images/camera.pgm --rounds 3
  --output ${CMAKE_CURRENT_BINARY_DIR}/camera.pgm EXPECT "512 x 512" "2[89]\\... dB restored")
