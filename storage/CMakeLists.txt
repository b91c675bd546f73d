pkg_check_modules(LMDB REQUIRED IMPORTED_TARGET lmdb)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

add_library(gspdb_storage OBJECT
  buffer.cpp
  directory.cpp
  failure.cpp
  file.cpp
  hash.cpp
  lmdb_environment.cpp
  lmdb_transaction.cpp
  locks.cpp
  memory_names.cpp
  net_change.cpp
  page_check.cpp
  records.cpp
  snapshot_file.cpp
  store_reader.cpp
  store_writer.cpp)
gspdb_source_target(gspdb_storage)
target_include_directories(gspdb_storage SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
target_link_libraries(gspdb_storage PRIVATE gspdb_schema PkgConfig::LMDB fmt::fmt)
