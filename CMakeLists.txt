cmake_minimum_required(VERSION 3.18)
project(poise VERSION 1.0.0 LANGUAGES C
        DESCRIPTION "Plastic balanced spiking networks, simulated and checked against their theory")

option(POISE_TESTS "Build the C tests, which need cmocka, and the benchmarks' helpers" OFF)
option(POISE_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(POISE_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/Dependencies.cmake)
include(cmake/Version.cmake)

# Contraction would fuse multiplies and adds on some instruction sets only, and results would differ.
add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra -Wshadow -Wconversion -Wno-missing-field-initializers)
add_compile_definitions(_GNU_SOURCE)
if(POISE_WERROR)
  add_compile_options(-Werror)
endif()
if(POISE_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -g -UNDEBUG)
  add_compile_definitions(POISE_SANITIZE)
  add_link_options(-fsanitize=address,undefined)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} src/*.c)
list(FILTER sources EXCLUDE REGEX "^src/(kernels|cli)/")
set(kernels src/kernels/portable.c)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND kernels src/kernels/avx2.c src/kernels/avx512.c)
  set_source_files_properties(src/kernels/avx2.c PROPERTIES COMPILE_FLAGS "-mavx2 -mfma")
  set_source_files_properties(src/kernels/avx512.c PROPERTIES
                              COMPILE_FLAGS "-mavx512f -mavx512bw -mavx512dq -mavx512vl -mfma")
endif()
if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
  # Keeps independent chains of operations interleaved as they are written.
  set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS -fno-tree-ter)
endif()

add_library(poise_core OBJECT ${sources} ${kernels} src/kernels/choose.c ${PROJECT_BINARY_DIR}/version.c)
set_target_properties(poise_core PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_include_directories(poise_core PUBLIC src include)
target_link_libraries(poise_core PUBLIC poise_dependencies)
add_dependencies(poise_core poise_version)

add_library(poise_library SHARED)
set_target_properties(poise_library PROPERTIES OUTPUT_NAME poise EXPORT_NAME poise VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR})
target_link_libraries(poise_library PRIVATE poise_core PUBLIC MPI::MPI_C)

# Linked with the library's objects, so that the program is one file that can be copied anywhere.
add_executable(poise src/cli/main.c src/cli/help.c)
target_link_libraries(poise PRIVATE poise_core)

if(SKBUILD)
  include(cmake/Wheel.cmake)
else()
  include(cmake/Install.cmake)
endif()

if(POISE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
