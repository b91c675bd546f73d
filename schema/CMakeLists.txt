find_package(CapnProto REQUIRED)

set(CAPNPC_SRC_PREFIX ${PROJECT_SOURCE_DIR})
set(CAPNPC_OUTPUT_DIR ${PROJECT_BINARY_DIR})
capnp_generate_cpp(sources headers store.capnp snapshot.capnp)

add_library(gspdb_schema OBJECT ${sources} ${headers})
target_include_directories(gspdb_schema SYSTEM PUBLIC ${PROJECT_BINARY_DIR})
target_link_libraries(gspdb_schema PUBLIC CapnProto::capnp)
