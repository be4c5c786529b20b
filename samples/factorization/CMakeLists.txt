find_library(OPENBLAS_LIBRARY openblas)
find_library(LAPACKE_LIBRARY lapacke)
find_path(LAPACKE_INCLUDE_DIR lapacke.h)
if(NOT OPENBLAS_LIBRARY OR NOT LAPACKE_LIBRARY OR NOT LAPACKE_INCLUDE_DIR)
  message(STATUS
    "The factorization sample is left out: it needs libopenblas-pthread-dev and liblapacke-dev")
  return()
endif()
include_directories(SYSTEM ${LAPACKE_INCLUDE_DIR})

svs_sample(factorization SOURCES factorization.cpp DRIVER driver.cpp
  LIBRARIES ${LAPACKE_LIBRARY} ${OPENBLAS_LIBRARY})
svs_sample_peer(factorization openmp SOURCES openmp.cpp OPENMP)

set(matrices ${SVS_DATA_DIR}/matrices)
set(banner "%%MatrixMarket matrix coordinate real general\n")
foreach(method cholesky lu qr)
  svs_sample_test(factorization ${method} ARGS --method ${method} --order 300 --tile 24)
  # The second difference matrix of order n has the determinant n + 1.
  svs_sample_test(factorization ${method}_known ARGS --method ${method} --input <input> --tile 2
    INPUT "${banner}3 3 7\n1 1 2\n2 2 2\n3 3 2\n1 2 -1\n2 1 -1\n2 3 -1\n3 2 -1\n"
    EXPECT "det.? 1.386294")
  svs_sample_test(factorization ${method}_1138_bus
    ARGS --method ${method} --input ${matrices}/1138_bus.mtx EXPECT "det.? 4240.82118")
  svs_sample_test(factorization ${method}_singular ARGS --method ${method} --input <input> --tile 1
    INPUT "${banner}2 2 4\n1 1 1\n1 2 2\n2 1 2\n2 2 4\n"
    REJECTS "singular.txt: the matrix is (singular: column|not positive definite.* order) 2")
endforeach()

svs_sample_test(factorization cholesky_bcsstk13 ARGS --input ${matrices}/bcsstk13.mtx
  EXPECT "det 38330.04461")
svs_sample_test(factorization cholesky_bcsstk15 ARGS --input ${matrices}/bcsstk15.mtx --tile 256
  EXPECT "det 65400.18121")
svs_sample_test(factorization lu_orsirr_1 ARGS --method lu --input ${matrices}/orsirr_1.mtx
  EXPECT "9148.28596., sign .1")
svs_sample_test(factorization lu_zero_diagonal ARGS --method lu --input <input> --tile 1
  INPUT "${banner}2 2 2\n1 2 2\n2 1 3\n" EXPECT "1.791759, sign -1, 1 row swaps")
svs_sample_test(factorization indefinite ARGS --input <input> --tile 1
  INPUT "${banner}2 2 2\n1 1 1\n2 2 -1\n" REJECTS "indefinite.txt: .* not positive definite")
svs_sample_test(factorization unsymmetric ARGS --input <input>
  INPUT "${banner}2 2 3\n1 1 4\n2 2 4\n2 1 1\n" REJECTS "not symmetric at row 2, column 1")
svs_sample_test(factorization malformed ARGS --input <input>
  INPUT "${banner}2 2 2\n1 1 4\n2 x 4\n" REJECTS "malformed.txt:4: ")
