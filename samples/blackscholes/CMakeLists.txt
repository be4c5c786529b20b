svs_sample(blackscholes SOURCES blackscholes.cpp DRIVER driver.cpp)
svs_sample_peer(blackscholes openmp SOURCES openmp.cpp OPENMP)

svs_sample_test(blackscholes generated ARGS --options 20000 --rounds 2 EXPECT "^20000 options")
svs_sample_test(blackscholes parsec_16 ARGS --input ${SVS_DATA_DIR}/parsec/in_16.txt --rounds 1
  EXPECT "^16 options")
svs_sample_test(blackscholes parsec_4k
  ARGS --input ${SVS_DATA_DIR}/parsec/in_4K.rebuilt.txt --rounds 1 EXPECT "^4096 options")
svs_sample_test(blackscholes wrong_reference ARGS --input <input>
  INPUT "1\n42 40 0.1 0 0.2 0.5 C 0 4.76\n" REJECTS "option 1 is priced 4.759422")
svs_sample_test(blackscholes truncated ARGS --input <input>
  INPUT "2\n42 40 0.1 0 0.2 0.5 C 0 4.759423\n" REJECTS "truncated.txt:.* after 1 of 2 options")
svs_sample_test(blackscholes bad_kind ARGS --input <input>
  INPUT "1\n42 40 0.1 0 0.2 0.5 X 0 4.759423\n" REJECTS "bad_kind.txt:2: expected C")
svs_sample_test(blackscholes bad_number ARGS --rounds 1x REJECTS "--rounds takes an integer")
svs_sample_test(blackscholes unknown_option ARGS --round 1 REJECTS "unknown argument '--round'")
