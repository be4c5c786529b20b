install(FILES svs-cc.1 DESTINATION share/man/man1)
install(FILES svs-cc.bash DESTINATION share/bash-completion/completions RENAME svs-cc)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION share/doc/svs RENAME copyright)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The SvS authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Parallelizing C++ compiler and runtime")
set(CPACK_PACKAGE_DESCRIPTION "svs-cc runs the loops and statements that are marked `task` in
parallel, and always gives the sequential program's result.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
# dpkg-shlibdeps finds the libraries. It cannot see the compiler or the headers that Clang reads,
# and it loses track of LLVM's library, which is reached through a link.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "g++ (>= 4:12), libclang-common-19-dev, libllvm19, python3")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "clangd-19, cmake (>= 3.25), graphviz")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_SOURCE_DIR}/triggers)
include(CPack)
