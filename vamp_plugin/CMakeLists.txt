include(sdk.cmake)
if(NOT TARGET vamp_sdk)
  message(WARNING "The Vamp plugin was left out, because no Vamp plugin SDK was found. "
    "Install one (vamp-plugin-sdk in Debian and Homebrew), or set VAMP_SDK_DIR to its source.")
  return()
endif()
message(STATUS "Building the Vamp plugin with the SDK in ${vamp_sdk_headers}")

if(APPLE)  # where a module is a bundle, which Zig cannot link
  set(kind SHARED)
else()
  set(kind MODULE)
endif()
add_library(stem_plugin ${kind}
  src/adapter.cpp
  src/library.cpp
  src/outputs.cpp
  src/stem_plugin.cpp
  src/tracker_plugin.cpp)
stem_configure(stem_plugin)
target_link_libraries(stem_plugin PRIVATE stem::core vamp_sdk)

# The linker exports the entry point alone, so nothing here can clash with a host's own symbols.
set_target_properties(stem_plugin PROPERTIES
  CXX_VISIBILITY_PRESET default
  OUTPUT_NAME stem-tempo
  PREFIX "")
if(APPLE)
  # Zig's linker takes the list of exports but ignores it, so the compiler hides the rest too.
  set_target_properties(stem_plugin vamp_sdk PROPERTIES CXX_VISIBILITY_PRESET hidden)
  target_link_options(stem_plugin PRIVATE
    "LINKER:-exported_symbols_list,${CMAKE_CURRENT_SOURCE_DIR}/exports.list")
elseif(WIN32)
  target_sources(stem_plugin PRIVATE exports.def)
else()
  target_link_options(stem_plugin PRIVATE
    "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
endif()

if(STEM_PYTHON)
  set(folder stem_native/_vamp)  # `stem-tempo plugin install` copies from here
elseif(APPLE)
  set(folder /Library/Audio/Plug-Ins/Vamp)
elseif(WIN32)
  file(TO_CMAKE_PATH "$ENV{ProgramFiles}/Vamp Plugins" folder)
else()
  set(folder lib/vamp)
endif()
set(STEM_PLUGIN_DIR "${folder}" CACHE STRING "Where the plugin is installed")
install(TARGETS stem_plugin DESTINATION "${STEM_PLUGIN_DIR}" COMPONENT plugin)
install(FILES stem-tempo.cat stem-tempo.n3 DESTINATION "${STEM_PLUGIN_DIR}" COMPONENT plugin)

# A wheel or an archive passes on the compiled SDK, so it carries the notice that opens its header.
file(READ "${vamp_sdk_headers}/vamp-sdk/Plugin.h" header)
string(REGEX MATCH " *Centre for Digital Music[^*]*" notice "${header}")
file(GENERATE OUTPUT vamp-sdk-licence.txt CONTENT "${notice}")
if(STEM_PYTHON)
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/vamp-sdk-licence.txt"
    DESTINATION "${STEM_PLUGIN_DIR}" COMPONENT plugin)
endif()
