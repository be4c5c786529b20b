include(CMakePackageConfigHelpers)

# The build tree gets the package files too, so that it can stand in for an installed one.
set(package ${SVS_BINARY_DIR}/lib/cmake/svs)
foreach(name IN ITEMS config enable toolchain whole-project)
  configure_file(svs-${name}.cmake ${package}/svs-${name}.cmake COPYONLY)
endforeach()
write_basic_package_version_file(${package}/svs-config-version.cmake
  COMPATIBILITY SameMajorVersion)
configure_file(svs.pc.in ${SVS_BINARY_DIR}/lib/pkgconfig/svs.pc @ONLY)

install(DIRECTORY ${package} DESTINATION lib/cmake)
install(FILES ${SVS_BINARY_DIR}/lib/pkgconfig/svs.pc DESTINATION lib/pkgconfig)
