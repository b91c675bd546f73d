add_library(gspdb_support OBJECT support/thread_pool.cpp)
gspdb_source_target(gspdb_support)
target_include_directories(gspdb_support PUBLIC include)
target_link_libraries(gspdb_support PUBLIC Threads::Threads fmt::fmt)
