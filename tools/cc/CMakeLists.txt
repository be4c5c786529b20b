# Generator expressions keep multi-configuration generators from adding a folder to the layout.
add_executable(svs-cc svs_cc.cpp)
target_link_libraries(svs-cc PRIVATE svs_driver)
set_target_properties(svs-cc PROPERTIES RUNTIME_OUTPUT_DIRECTORY $<1:${SVS_BINARY_DIR}/bin>)
# Loading shared libraries would take longer than all else that svs-cc does to a plain file.
include(CheckLinkerFlag)
check_linker_flag(CXX -static SVS_CAN_LINK_STATICALLY)
if(SVS_CAN_LINK_STATICALLY)
  target_link_options(svs-cc PRIVATE -static)
endif()
install(TARGETS svs-cc DESTINATION bin)

set(private_programs ${SVS_BINARY_DIR}/libexec/svs)
if(SVS_TRANSLATOR)
  file(MAKE_DIRECTORY ${private_programs})
  file(CREATE_LINK ${SVS_TRANSLATOR} ${private_programs}/svs-translate SYMBOLIC)
  file(REAL_PATH ${SVS_TRANSLATOR} translator)
  install(PROGRAMS ${translator} DESTINATION libexec/svs RENAME svs-translate)
  add_custom_target(svs-translate)
else()
  add_executable(svs-translate svs_translate.cpp)
  target_link_libraries(svs-translate PRIVATE svs_translator)
  set_target_properties(svs-translate PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY $<1:${private_programs}>
    INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS svs-translate DESTINATION libexec/svs)
endif()

# Everything that svs-cc needs in order to work from the build tree.
add_custom_target(svs_tools)
add_dependencies(svs_tools svs-cc svs-translate svs_runtime svs_runtime_static svs_check)
