cmake_minimum_required(VERSION 3.22)
project(gspdb VERSION 1.2.0 LANGUAGES C CXX
        DESCRIPTION "Embedded graph database for shortest-path queries")

option(GSPDB_BUILD_TOOL "Build the gspdb command" ${PROJECT_IS_TOP_LEVEL})
option(GSPDB_BUILD_SQLITE "Build the SQLite extension" ${PROJECT_IS_TOP_LEVEL})
option(GSPDB_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(GSPDB_BUILD_PYTHON "Build the Python module; pip sets this" OFF)
option(GSPDB_INSTALL "Add the install and package rules" ON)
option(GSPDB_WERROR "Treat warnings in the source as errors" OFF)
set(GSPDB_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

# A parent project that names no build type still gets an optimised gspdb.
add_compile_options($<$<CONFIG:>:-O3> $<$<CONFIG:>:-DNDEBUG>)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ${PROJECT_IS_TOP_LEVEL})

# Sanitizer builds check the assertions, whatever their build type.
if(GSPDB_SANITIZE)
  add_compile_options(-fsanitize=${GSPDB_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -g1 -D_GLIBCXX_ASSERTIONS "SHELL:-U NDEBUG")
  add_link_options(-fsanitize=${GSPDB_SANITIZE})
endif()

# Many Intel processors decode a jump slowly if it touches a 32-byte boundary.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-Wa,-mbranches-within-32B-boundaries GSPDB_CAN_ALIGN_BRANCHES)

# The settings that all of our own source is compiled with.
function(gspdb_source_target target)
  gspdb_group_by_folder(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                         -Wno-sign-conversion -Wno-missing-field-initializers
                         -fno-semantic-interposition -Werror=switch
                         $<$<CXX_COMPILER_ID:Clang>:-Werror=thread-safety>
                         $<$<BOOL:${GSPDB_CAN_ALIGN_BRANCHES}>:-Wa,-mbranches-within-32B-boundaries>
                         $<$<BOOL:${GSPDB_WERROR}>:-Werror>)
endfunction()

# Parsing the standard headers is most of the time that a file takes to compile, so each folder,
# with its subfolders, is compiled as one unit. Turn that off for quicker rebuilds while editing.
option(GSPDB_UNITY "Compile each folder as one unit" ON)
function(gspdb_group_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${GSPDB_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    string(REGEX MATCH "^[^/]*/" folder "${source}")
    string(MAKE_C_IDENTIFIER "in_${folder}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(fmt REQUIRED)

add_subdirectory(schema)
add_subdirectory(storage)
add_subdirectory(db)
if(GSPDB_BUILD_TOOL)
  add_subdirectory(tools/gspdb)
  add_subdirectory(tools/bench)
  add_subdirectory(examples)
endif()
if(GSPDB_BUILD_SQLITE)
  add_subdirectory(tools/sqlite)
endif()
if(GSPDB_BUILD_PYTHON)
  add_subdirectory(tools/python)
endif()
if(GSPDB_INSTALL)
  include(cmake/install.cmake)
endif()
if(GSPDB_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
