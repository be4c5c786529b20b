svs_sample(circuit SOURCES circuit.cpp DRIVER driver.cpp)
svs_sample_peer(circuit plain SOURCES plain.cpp)

svs_sample_test(circuit multiplier ARGS --bits 8 --vectors 10 EXPECT "10 vectors multiplied")
svs_sample_test(circuit one_bit ARGS --bits 1 EXPECT "20 vectors multiplied")
svs_sample_test(circuit half_adder_is_no_multiplier ARGS --input <input> --product in-order
  INPUT "INPUT(a)\nINPUT(b)\nOUTPUT(s)\nOUTPUT(c)\ns = XOR(a, b)\nc = AND(a, b)\n"
  REJECTS "check failed: vector [0-9]+ gives a wrong product")
svs_sample_test(circuit c17 ARGS --input ${SVS_DATA_DIR}/circuits/c17.bench
  EXPECT "^5 inputs, 2 outputs, 6 gates")
svs_sample_test(circuit c432 ARGS --input ${SVS_DATA_DIR}/circuits/c432.bench
  EXPECT "^36 inputs, 7 outputs, 160 gates")
svs_sample_test(circuit c6288
  ARGS --input ${SVS_DATA_DIR}/circuits/c6288.bench --product c6288 --vectors 2
  EXPECT "^32 inputs, 32 outputs, 2416 gates" "2 vectors multiplied")
svs_sample_test(circuit c7552 ARGS --input ${SVS_DATA_DIR}/circuits/c7552.bench --vectors 2
  EXPECT "^207 inputs, 108 outputs, 3512 gates")
