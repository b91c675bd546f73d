# Built on demand, by bench.py.
add_executable(gspdb_reference EXCLUDE_FROM_ALL reference.cpp)
add_executable(gspdb_reference_weighted EXCLUDE_FROM_ALL reference_weighted.cpp)
foreach(program latency service)
  add_executable(gspdb_${program} EXCLUDE_FROM_ALL ${program}.cpp)
  gspdb_source_target(gspdb_${program})
  target_link_libraries(gspdb_${program} PRIVATE gspdb_static Threads::Threads)
endforeach()
