find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
pkg_check_modules(EDIT REQUIRED IMPORTED_TARGET libedit)

add_executable(gspdb_tool
  arguments.cpp
  backup.cpp
  chart.cpp
  check.cpp
  compact.cpp
  components.cpp
  console.cpp
  contest.cpp
  diff.cpp
  drawing.cpp
  export.cpp
  history.cpp
  history_file.cpp
  index.cpp
  info.cpp
  line_editor.cpp
  load.cpp
  log.cpp
  main.cpp
  matrix.cpp
  nodes.cpp
  path.cpp
  path_arguments.cpp
  prompt.cpp
  query.cpp
  reach.cpp
  table.cpp
  text.cpp
  when.cpp)
gspdb_source_target(gspdb_tool)
target_link_libraries(gspdb_tool PRIVATE gspdb_static CLI11::CLI11 fmt::fmt
                      nlohmann_json::nlohmann_json PkgConfig::EDIT)
set_target_properties(gspdb_tool PROPERTIES OUTPUT_NAME gspdb
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
