if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "The kernels use vector extensions: build with GCC, Clang or clang-cl")
endif()

# Adds GCC-style options, which clang-cl takes behind a prefix.
function(stem_add_options target)
  if(MSVC)
    list(TRANSFORM ARGN PREPEND "/clang:")
  endif()
  target_compile_options(${target} PRIVATE ${ARGN})
endfunction()

# What every target that computes a result is built with. A fused multiply-add rounds once where
# the reference rounds twice, so contraction is off.
function(stem_configure target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF
    CXX_VISIBILITY_PRESET hidden
    POSITION_INDEPENDENT_CODE ON
    VISIBILITY_INLINES_HIDDEN ON)
  stem_add_options(${target} -ffp-contract=off -fno-math-errno -Wall -Wextra -Wpedantic)
  if(STEM_WARNINGS_AS_ERRORS)
    stem_add_options(${target} -Werror)
  endif()
endfunction()

include(tracker.cmake)

add_library(stem_core STATIC
  src/dsp/downmix.cpp
  src/dsp/fft.cpp
  src/dsp/resampler.cpp
  src/percival/accumulator.cpp
  src/percival/autocorrelation.cpp
  src/percival/beat_period.cpp
  src/percival/beats.cpp
  src/percival/candidates.cpp
  src/percival/chain.cpp
  src/percival/octave.cpp
  src/percival/onset_strength.cpp
  src/percival/pulse_trains.cpp
  src/percival/settings.cpp
  src/simd.cpp
  src/tracker/attacks.cpp
  src/tracker/bars.cpp
  src/tracker/beat_path.cpp
  src/tracker/built_in_model.cpp
  src/tracker/confidence.cpp
  src/tracker/constraints.cpp
  src/tracker/corrections.cpp
  src/tracker/decoder.cpp
  src/tracker/features.cpp
  src/tracker/filters.cpp
  src/tracker/grid.cpp
  src/tracker/line.cpp
  src/tracker/live/announcer.cpp
  src/tracker/live/bar_counter.cpp
  src/tracker/live/follower.cpp
  src/tracker/live/pulse_filter.cpp
  src/tracker/loop.cpp
  src/tracker/model.cpp
  src/tracker/network.cpp
  src/tracker/observations.cpp
  src/tracker/pieces.cpp
  src/tracker/result.cpp
  src/tracker/runner.cpp
  src/tracker/spectra.cpp
  src/tracker/track.cpp
  src/tracker/tracker.cpp)
add_library(stem::core ALIAS stem_core)
set_target_properties(stem_core PROPERTIES EXPORT_NAME core)
stem_configure(stem_core)
target_include_directories(stem_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/compat>
  $<BUILD_INTERFACE:${generated}>
  $<INSTALL_INTERFACE:include>)

# The octave decoder's weights are embedded from the file that Python reads, as an initialiser.
set(decoder "${PROJECT_SOURCE_DIR}/python/stem_native/methods/stem/octave_decoder.json")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${decoder}")
file(READ "${decoder}" json)
string(JSON minimum GET "${json}" minimum)
string(JSON maximum GET "${json}" maximum)
string(JSON rows GET "${json}" rows)
string(REPLACE "[" "{" fields "${minimum},\n${maximum},\n${rows}\n")
string(REPLACE "]" "}" fields "${fields}")
file(GENERATE OUTPUT octave_decoder.inc CONTENT "${fields}")
target_include_directories(stem_core PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")

# Compiles src/kernels/<file>.cpp once more, to define stem::<name>. No other file gets its options.
function(stem_add_kernels name file lanes)
  add_library(stem_${name} OBJECT src/kernels/${file}.cpp)
  stem_configure(stem_${name})
  stem_add_options(stem_${name} ${ARGN})
  target_include_directories(stem_${name} PRIVATE include "${generated}" "${CMAKE_CURRENT_BINARY_DIR}")
  target_compile_definitions(stem_${name} PRIVATE STEM_KERNELS=${name} STEM_LANES=${lanes})
  target_sources(stem_core PRIVATE $<TARGET_OBJECTS:stem_${name}>)
endfunction()

include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" STEM_X86_64)

stem_add_kernels(baseline_kernels table 4)
if(STEM_X86_64)
  set(avx2 -mavx2 -mfma)
  set(avx512 -mavx512f -mavx512dq -mavx512bw -mprefer-vector-width=512)
  stem_add_kernels(avx2_kernels table 8 ${avx2})
  stem_add_kernels(avx512_kernels table 16 ${avx512})
  stem_add_kernels(avxvnni_convolve vnni 8 ${avx2} -DSTEM_VNNI)
  stem_add_kernels(avx512vnni_convolve vnni 16 ${avx512} -mavx512vnni -DSTEM_VNNI)
endif()

# For find_package(stem). The core depends on nothing, so its export is the whole configuration.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
set(package "${CMAKE_INSTALL_LIBDIR}/cmake/stem")
write_basic_package_version_file(stem-config-version.cmake COMPATIBILITY SameMajorVersion)
install(TARGETS stem_core EXPORT stem ARCHIVE COMPONENT core)
install(DIRECTORY include/stem compat/stem "${generated}/stem"
  DESTINATION include COMPONENT core)
install(EXPORT stem NAMESPACE stem:: FILE stem-config.cmake DESTINATION "${package}" COMPONENT core)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/stem-config-version.cmake"
  DESTINATION "${package}" COMPONENT core)

if(STEM_PYTHON)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  pybind11_add_module(_core NO_EXTRAS bindings/features.cpp bindings/module.cpp bindings/tracker.cpp)
  target_include_directories(_core PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
  stem_configure(_core)
  target_link_libraries(_core PRIVATE stem::core)
  install(TARGETS _core DESTINATION stem_native COMPONENT python)
endif()
