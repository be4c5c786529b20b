set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI COMPONENTS CXX)
if(NOT MPI_FOUND)
  message(STATUS "The halo_exchange sample is left out: it needs MPI (libopenmpi-dev)")
  return()
endif()

svs_sample(halo_exchange SOURCES halo_exchange.cpp DRIVER driver.cpp LIBRARIES MPI::MPI_CXX)
