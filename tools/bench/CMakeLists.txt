# Built on demand, by bench.py.
add_executable(gspdb_reference EXCLUDE_FROM_ALL reference.cpp)
add_executable(gspdb_reference_weighted EXCLUDE_FROM_ALL reference_weighted.cpp)
add_executable(gspdb_latency EXCLUDE_FROM_ALL latency.cpp)
gspdb_source_target(gspdb_latency)
target_link_libraries(gspdb_latency PRIVATE gspdb_static)
