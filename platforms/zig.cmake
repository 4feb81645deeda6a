# A CMake toolchain for Zig's Clang. ZIG is the program, and ZIG_TARGET one of its triples.

list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES ZIG ZIG_TARGET)
set(CMAKE_CXX_COMPILER "${ZIG}" c++ -target "${ZIG_TARGET}")
# Zig compiles its C++ library anew for each mode, so CMake's trial programs get the real one.
set(CMAKE_CXX_FLAGS_INIT "-O3 -s")
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_LINK_DEPENDS_USE_LINKER OFF)  # Zig's linkers write no list of what they read
set(CMAKE_INSTALL_NAME_TOOL true)  # CMake wants one for macOS, though nothing here calls it

# The host's archiver cannot index other systems' objects.
set(CMAKE_CXX_ARCHIVE_CREATE "\"${ZIG}\" ar qcs <TARGET> <OBJECTS>")
set(CMAKE_CXX_ARCHIVE_FINISH "")
