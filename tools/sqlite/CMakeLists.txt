find_package(SQLite3 3.31 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

# It links no SQLite: the program that loads it passes in its own functions.
add_library(gspdb_sqlite MODULE connection.cpp extension.cpp options.cpp query_rows.cpp tables.cpp
            values.cpp)
gspdb_source_target(gspdb_sqlite)
target_include_directories(gspdb_sqlite SYSTEM PRIVATE ${SQLite3_INCLUDE_DIRS})
target_link_libraries(gspdb_sqlite PRIVATE gspdb::gspdb nlohmann_json::nlohmann_json)
set_target_properties(gspdb_sqlite PROPERTIES PREFIX "" CXX_VISIBILITY_PRESET hidden
                      INSTALL_RPATH $ORIGIN LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
