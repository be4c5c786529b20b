svs_sample(canneal SOURCES canneal.cpp DRIVER driver.cpp)
svs_sample_peer(canneal tbb SOURCES tbb.cpp TBB)

svs_sample_test(canneal generated ARGS --elements 20000 --moves 10000 --steps 4
  EXPECT "^100000 wires")
svs_sample_test(canneal parsec ARGS --input ${SVS_DATA_DIR}/parsec/100.nets --moves 1000
  EXPECT "^500 wires")
# A chain of four fits round a square, one step to a wire.
svs_sample_test(canneal optimum ARGS --input <input> --moves 50 --steps 30
  INPUT "4 2 2\na 1 END\nb 1 a b END\nc 1 b END\nd 1 c END\n" EXPECT "from 4 to 3$")
svs_sample_test(canneal truncated ARGS --input <input>
  INPUT "2 2 2\na 1 b END\nb 1 a" REJECTS "truncated.txt:3: .*END")
svs_sample_test(canneal undefined ARGS --input <input>
  INPUT "2 2 2\na 1 b END\nb 1 c END\n" REJECTS "undefined.txt:3: .c. is one element more")
svs_sample_test(canneal overfull ARGS --input <input>
  INPUT "5 2 2\n" REJECTS "overfull.txt:1: the elements do not fit")
