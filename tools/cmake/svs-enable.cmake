# svs_enable(), for an installed SvS and for one that is part of the build.
#
# The target keeps its compiler and its flags. svs-cc becomes the compiler's launcher, which
# compile_commands.json does not show, so editors see an ordinary command.
include_guard(GLOBAL)

# svs_enable(TARGET [OPTIONS svs-cc-option...])
function(svs_enable target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" OPTIONS)
  if(arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "svs_enable: unexpected arguments: ${arg_UNPARSED_ARGUMENTS}")
  endif()
  _svs_compiles(${target} compiles)
  if(NOT compiles)
    message(FATAL_ERROR "svs_enable: '${target}' is not a target that compiles sources")
  endif()
  if(NOT CMAKE_GENERATOR MATCHES "Ninja|Makefiles")
    message(FATAL_ERROR "svs_enable: needs a Ninja or Makefile generator, not ${CMAKE_GENERATOR}")
  endif()
  # As properties, because target_link_libraries() has two signatures that must not be mixed.
  set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES svs::runtime)
  set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES svs::runtime)
  set_property(TARGET ${target} APPEND PROPERTY SVS_OPTIONS ${arg_OPTIONS})

  get_property(enabled GLOBAL PROPERTY SVS_ENABLED_TARGETS)
  if(NOT enabled)
    cmake_language(DEFER DIRECTORY ${CMAKE_SOURCE_DIR} CALL _svs_set_launchers)
  endif()
  set_property(GLOBAL APPEND PROPERTY SVS_ENABLED_TARGETS ${target})
  set_property(TARGET ${target} PROPERTY EXPORT_COMPILE_COMMANDS ON)
endfunction()

function(_svs_compiles target result)
  set(${result} OFF PARENT_SCOPE)
  if(TARGET ${target})
    get_target_property(type ${target} TYPE)
    get_target_property(imported ${target} IMPORTED)
    if(NOT imported AND type MATCHES "^(EXECUTABLE|(STATIC|SHARED|MODULE|OBJECT)_LIBRARY)$")
      set(${result} ON PARENT_SCOPE)
    endif()
  endif()
endfunction()

# The target and all that it links. A library under a condition is left out, which costs only speed.
function(_svs_linked_targets target result)
  set(found "")
  set(pending ${target})
  while(NOT "${pending}" STREQUAL "")
    list(POP_FRONT pending next)
    string(REGEX REPLACE "^\\$<(LINK_ONLY|BUILD_INTERFACE):([^<>]*)>$" "\\2" next "${next}")
    if(NOT TARGET "${next}")
      continue()
    endif()
    get_target_property(real ${next} ALIASED_TARGET)
    if(real)
      set(next ${real})
    endif()
    if(NOT next IN_LIST found)
      list(APPEND found ${next})
      foreach(property IN ITEMS LINK_LIBRARIES INTERFACE_LINK_LIBRARIES)
        get_property(libraries TARGET ${next} PROPERTY ${property})
        # A condition around a list would otherwise fall apart into unconditional names.
        string(REGEX REPLACE "\\$<(LINK_ONLY|BUILD_INTERFACE):([^<>]*)>" "\\2" libraries
          "${libraries}")
        string(GENEX_STRIP "${libraries}" libraries)
        list(APPEND pending ${libraries})
      endforeach()
    endif()
  endwhile()
  set(${result} ${found} PARENT_SCOPE)
endfunction()

# Runs at the end of the project, when every target's libraries and launcher are known.
function(_svs_set_launchers)
  get_property(enabled GLOBAL PROPERTY SVS_ENABLED_TARGETS)
  get_property(prefix GLOBAL PROPERTY SVS_PREFIX)
  get_property(multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  list(REMOVE_DUPLICATES enabled)
  foreach(target IN LISTS enabled)
    get_property(options TARGET ${target} PROPERTY SVS_OPTIONS)
    get_property(inner TARGET ${target} PROPERTY CXX_COMPILER_LAUNCHER)
    list(TRANSFORM inner PREPEND --svs-launcher=)

    set(peers --svs-database=${CMAKE_BINARY_DIR}/compile_commands.json
              --svs-summaries=${CMAKE_BINARY_DIR}/CMakeFiles/svs-summaries)
    _svs_linked_targets(${target} linked)
    foreach(library IN LISTS linked)
      if(library IN_LIST enabled AND multi_config)
        list(APPEND peers --svs-objects=CMakeFiles/${library}.dir/$<CONFIG>/)
      elseif(library IN_LIST enabled)
        list(APPEND peers --svs-objects=CMakeFiles/${library}.dir/)
      endif()
    endforeach()

    # CMake puts the compiler next, where it becomes the value of --svs-cxx.
    set_property(TARGET ${target} PROPERTY CXX_COMPILER_LAUNCHER
      ${prefix}/bin/svs-cc ${options} ${peers} ${inner} --svs-cxx)
    if(--svs-check IN_LIST options)
      set_property(TARGET ${target} PROPERTY CXX_LINKER_LAUNCHER
        ${prefix}/bin/svs-cc --svs-check --svs-cxx)
    endif()
    set_property(TARGET ${target} APPEND PROPERTY ADDITIONAL_CLEAN_FILES
      ${CMAKE_BINARY_DIR}/CMakeFiles/svs-summaries)
    if(TARGET svs_tools)
      _svs_depend_on_tools(${target} ${prefix})
    endif()
  endforeach()
endfunction()

# Where SvS is built along with the target, a new translator must rebuild the target's objects.
function(_svs_depend_on_tools target prefix)
  add_dependencies(${target} svs_tools)
  get_target_property(sources ${target} SOURCES)
  get_target_property(directory ${target} SOURCE_DIR)
  string(GENEX_STRIP "${sources}" sources)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${directory})
    # The property belongs to the file, so it reaches other targets that compile it, which then
    # need the same order. Only Ninja works that out from a file's name.
    if(EXISTS ${source} AND CMAKE_GENERATOR STREQUAL "Ninja")
      set_property(SOURCE ${source} TARGET_DIRECTORY ${target} APPEND PROPERTY OBJECT_DEPENDS
        ${prefix}/libexec/svs/svs-translate)
    endif()
  endforeach()
endfunction()
