# The dialect's example of iterations that meet now and then. It comes with the real inputs, which
# is why the manifest names them.
if(EXISTS ${SVS_SHARED_DIR}/programs/blend.cpp)
  svs_sample(blend SOURCES ${SVS_SHARED_DIR}/programs/blend.cpp BENCHMARK_ONLY)
  set_target_properties(blend_sequential PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endif()
