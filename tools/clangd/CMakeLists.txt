# A build that is given its translator has no analysis to link.
if(NOT TARGET svs_analysis)
  return()
endif()
find_package(LLVM 19.1 REQUIRED CONFIG)

add_library(svs_clangd_plugin MODULE deferred_bodies.cpp isolated.cpp plugin.cpp transcript.cpp)
target_link_libraries(svs_clangd_plugin PRIVATE svs_analysis)
# A preloaded module comes first in symbol lookup. Were it to export its unoptimized copies of
# Clang's and the standard library's inline functions, all of clangd would use them.
target_link_options(svs_clangd_plugin PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:--no-undefined)
set_target_properties(svs_clangd_plugin PROPERTIES
  PREFIX "" OUTPUT_NAME clangd-plugin LIBRARY_OUTPUT_DIRECTORY ${SVS_BINARY_DIR}/libexec/svs)

configure_file(svs-clangd.sh ${SVS_BINARY_DIR}/bin/svs-clangd @ONLY)
install(TARGETS svs_clangd_plugin LIBRARY DESTINATION libexec/svs)
install(PROGRAMS ${SVS_BINARY_DIR}/bin/svs-clangd DESTINATION bin)
