find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

add_executable(gspdb_tool
  arguments.cpp
  backup.cpp
  check.cpp
  compact.cpp
  components.cpp
  console.cpp
  contest.cpp
  export.cpp
  index.cpp
  info.cpp
  load.cpp
  log.cpp
  main.cpp
  path.cpp
  query.cpp
  text.cpp)
gspdb_source_target(gspdb_tool)
target_link_libraries(gspdb_tool PRIVATE gspdb_static CLI11::CLI11 fmt::fmt
                      nlohmann_json::nlohmann_json)
set_target_properties(gspdb_tool PROPERTIES OUTPUT_NAME gspdb
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
