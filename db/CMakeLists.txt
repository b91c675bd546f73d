find_package(ZLIB REQUIRED)
find_package(BZip2 REQUIRED)
find_package(LibLZMA REQUIRED)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)

# An index is a folder, which needs no line here.
file(GLOB index_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} index/*/*.cpp)

add_library(gspdb_db OBJECT
  ${index_sources}
  api/components.cpp
  api/database.cpp
  api/edges.cpp
  api/guarded.cpp
  api/history.cpp
  api/input.cpp
  api/load.cpp
  api/matrix.cpp
  api/nodes.cpp
  api/paths.cpp
  api/reach.cpp
  api/run.cpp
  api/time.cpp
  api/types.cpp
  api/view.cpp
  engine/bulk_load.cpp
  engine/change_reader.cpp
  engine/change_trail.cpp
  engine/check.cpp
  engine/chores.cpp
  engine/engine.cpp
  engine/graph_loader.cpp
  engine/graph_pool.cpp
  engine/keeper.cpp
  engine/lease.cpp
  engine/loaded_graph.cpp
  engine/narrowed_graph.cpp
  engine/snapshot_builds.cpp
  engine/snapshot_cache.cpp
  engine/stored_versions.cpp
  execute/answers.cpp
  execute/batch_runner.cpp
  execute/batches.cpp
  execute/change_list.cpp
  execute/committer.cpp
  execute/deltas.cpp
  execute/given_batch.cpp
  execute/rebuild_schedule.cpp
  execute/run_graph.cpp
  execute/session.cpp
  execute/slicer.cpp
  execute/unknown_nodes.cpp
  execute/workload_run.cpp
  graph/added_edges.cpp
  graph/adjacency.cpp
  graph/arc_lists.cpp
  graph/changing_graph.cpp
  graph/edge_change.cpp
  graph/graph.cpp
  graph/graph_view.cpp
  graph/id_table.cpp
  graph/merged_lists.cpp
  graph/name_search.cpp
  graph/narrowing.cpp
  graph/overlay.cpp
  graph/overlay_changes.cpp
  history/distance_history.cpp
  history/timed_rows.cpp
  history/timeline.cpp
  index/index_list.cpp
  index/packed_sections.cpp
  index/piece.cpp
  index/separator.cpp
  index/settings.cpp
  index/snapshot.cpp
  io/byte_source.cpp
  io/decompress.cpp
  io/edge_sink.cpp
  io/edge_sorting.cpp
  io/encoding.cpp
  io/fields.cpp
  io/formats/adjacency_list.cpp
  io/formats/dimacs.cpp
  io/formats/edge_list.cpp
  io/formats/foreign.cpp
  io/formats/matrix_market.cpp
  io/formats/metis.cpp
  io/graph_file.cpp
  io/id_reader.cpp
  io/id_text.cpp
  io/node_list.cpp
  io/part_files.cpp
  io/table/column_choice.cpp
  io/table/column_names.cpp
  io/table/column_values.cpp
  io/table/decoration.cpp
  io/table/delimiter.cpp
  io/table/header_candidate.cpp
  io/table/header_search.cpp
  io/table/layout.cpp
  io/table/preamble.cpp
  io/table/row_meaning.cpp
  io/table/shapes.cpp
  io/table/time_field.cpp
  io/table/weight_column.cpp
  io/text_output.cpp
  io/text_source.cpp
  io/time_column.cpp
  io/time_text.cpp
  io/weight_text.cpp
  io/workload_parser.cpp
  io/workload_reader.cpp
  query/indexed_graph.cpp
  query/matrix.cpp
  query/parallel_queries.cpp
  query/planner.cpp
  query/rebuild_rules.cpp
  query/solver.cpp
  query/stages.cpp
  query/work_meter.cpp
  search/all_paths.cpp
  search/best_paths.cpp
  search/bidirectional_dijkstra.cpp
  search/bidirectional_search.cpp
  search/bit_search.cpp
  search/level_search.cpp
  search/list_scan.cpp
  search/path_count.cpp
  search/plain_search.cpp
  search/reach.cpp
  search/shortest_layers.cpp
  search/tarjan.cpp
  support/background_thread.cpp
  support/cores.cpp
  support/executor.cpp
  support/utf8.cpp)
gspdb_source_target(gspdb_db)
target_include_directories(gspdb_db PRIVATE include)
target_include_directories(gspdb_db SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
set_source_files_properties(api/types.cpp PROPERTIES
                            COMPILE_DEFINITIONS GSPDB_RELEASE="${PROJECT_VERSION}")
target_link_libraries(gspdb_db PRIVATE gspdb_storage Threads::Threads fmt::fmt ZLIB::ZLIB
                      BZip2::BZip2 LibLZMA::LibLZMA PkgConfig::ZSTD)

# Both libraries are made of the same objects. The shared one is what is installed; it exports only
# the public API. The static one goes into the tool, which then starts sooner, into the Python
# module, and into the tests of the internals.
foreach(library gspdb_static gspdb_shared)
  if(library STREQUAL gspdb_static)
    add_library(${library} STATIC EXCLUDE_FROM_ALL)
  else()
    add_library(${library} SHARED)
  endif()
  target_link_libraries(${library} PRIVATE $<BUILD_INTERFACE:gspdb_db>
                        $<BUILD_INTERFACE:gspdb_storage> $<BUILD_INTERFACE:gspdb_schema>)
  target_include_directories(${library} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  target_compile_features(${library} PUBLIC cxx_std_20)
endforeach()
set_target_properties(gspdb_shared PROPERTIES OUTPUT_NAME gspdb EXPORT_NAME gspdb
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
                      LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_options(gspdb_shared PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
add_library(gspdb::gspdb ALIAS gspdb_shared)
