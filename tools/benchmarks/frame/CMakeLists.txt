# The dialect's example of a game's frame. It comes with the real inputs; without them the case is
# skipped.
if(EXISTS ${SVS_SHARED_DIR}/programs/frame.cpp)
  svs_sample(frame SOURCES ${SVS_SHARED_DIR}/programs/frame.cpp BENCHMARK_ONLY)
  set_target_properties(frame_sequential PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endif()
