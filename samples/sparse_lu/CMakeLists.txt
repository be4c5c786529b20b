svs_sample(sparse_lu SOURCES sparse_lu.cpp DRIVER driver.cpp)
svs_sample_peer(sparse_lu plain SOURCES plain.cpp)

svs_sample_test(sparse_lu cube ARGS --side 9 EXPECT "^n 729,")
svs_sample_test(sparse_lu one_entry ARGS --side 1 EXPECT "det. 1.871802, sign .1,")
svs_sample_test(sparse_lu negative_determinant ARGS --input <input>
  INPUT "%%MatrixMarket matrix array real general\n2 2\n1\n3\n2\n4\n"
  EXPECT "det. 0.693147, sign -1,")
svs_sample_test(sparse_lu zero_pivot ARGS --input <input>
  INPUT "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 1\n"
  REJECTS "the pivot of row 1 is 0")
svs_sample_test(sparse_lu tiny_pivot ARGS --input <input>
  INPUT "%%MatrixMarket matrix array real general\n2 2\n1e-20\n1\n1\n1\n"
  REJECTS "check failed: row 2 .* may need pivoting")

function(sparse_lu_reference name result)
  svs_sample_test(sparse_lu ${name} ARGS --input ${SVS_DATA_DIR}/matrices/${name}.mtx
    EXPECT "det. ${result}")
endfunction()
sparse_lu_reference(bcsstk13 "38330.044617, sign [+]1")
sparse_lu_reference(bcsstk15 "65400.181216, sign [+]1")
sparse_lu_reference(1138_bus "4240.821185, sign [+]1")
sparse_lu_reference(orsirr_1 "9148.285967, sign [+]1, smallest .pivot. 110.155$")
