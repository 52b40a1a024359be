# A toolchain file, for building the macOS layer elsewhere with Zig's C compiler and LLVM's tools:
#   ZIG=/path/to/zig cmake --toolchain cmake/zig-macos-arm64.cmake
set(CMAKE_SYSTEM_NAME Darwin)
set(CMAKE_SYSTEM_PROCESSOR arm64)
find_program(HEAPSHIM_ZIG NAMES $ENV{ZIG} zig REQUIRED)
set(CMAKE_C_COMPILER "${HEAPSHIM_ZIG}" cc -target aarch64-macos)
set(CMAKE_C_SIZEOF_DATA_PTR 8) # Zig refuses the flag with which CMake would find this out
find_program(CMAKE_AR llvm-ar REQUIRED)
find_program(CMAKE_RANLIB llvm-ranlib REQUIRED)
find_program(CMAKE_NM llvm-nm REQUIRED)
find_program(CMAKE_OBJCOPY llvm-objcopy REQUIRED)
find_program(CMAKE_INSTALL_NAME_TOOL NAMES llvm-install-name-tool llvm-install-name-tool-14 REQUIRED)
