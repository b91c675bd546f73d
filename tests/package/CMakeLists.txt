# A project outside gspdb, which builds the README's C++ example against it.
cmake_minimum_required(VERSION 3.22)
project(outside LANGUAGES CXX)

if(GSPDB_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(gspdb GIT_REPOSITORY ${GSPDB_GIT_URL} GIT_TAG ${GSPDB_GIT_TAG})
  FetchContent_MakeAvailable(gspdb)
  if(TARGET gspdb_tests)
    message(FATAL_ERROR "FetchContent must not build gspdb's tests")
  endif()
else()
  find_package(gspdb 1.0 REQUIRED)
endif()

add_executable(example example.cpp)
target_link_libraries(example PRIVATE gspdb::gspdb)
