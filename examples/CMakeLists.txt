# A project of your own links gspdb::gspdb in the same way.
add_executable(route_planner route_planner.cpp)
gspdb_source_target(route_planner)
target_link_libraries(route_planner PRIVATE gspdb::gspdb)
set_target_properties(route_planner PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
