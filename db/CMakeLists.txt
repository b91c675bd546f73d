find_package(ZLIB REQUIRED)
find_package(BZip2 REQUIRED)
find_package(LibLZMA REQUIRED)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)
pkg_check_modules(EXPAT REQUIRED IMPORTED_TARGET expat)
pkg_check_modules(SERD REQUIRED IMPORTED_TARGET serd-0)
pkg_check_modules(UTF8PROC REQUIRED IMPORTED_TARGET libutf8proc)
find_package(nlohmann_json 3.9 REQUIRED)
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)

# An index is a folder and a format is a file, and neither needs a line here.
file(GLOB found_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} index/*/*.cpp
     load/formats/*.cpp)

add_library(gspdb_db OBJECT
  ${found_sources}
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
  c/calls.cpp
  c/database.cpp
  c/handles.cpp
  c/settings.cpp
  c/view.cpp
  engine/backup.cpp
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
  graph/bundles.cpp
  graph/changing_graph.cpp
  graph/edge_change.cpp
  graph/edge_listing.cpp
  graph/graph.cpp
  graph/graph_view.cpp
  graph/id_table.cpp
  graph/merged_lists.cpp
  graph/name_search.cpp
  graph/narrowing.cpp
  graph/overlay.cpp
  graph/overlay_changes.cpp
  graph/saved_bundles.cpp
  graph/tag_table.cpp
  graph/type_filter.cpp
  history/distance_history.cpp
  history/timed_rows.cpp
  history/timeline.cpp
  index/index_list.cpp
  index/packed_sections.cpp
  index/piece.cpp
  index/separator.cpp
  index/settings.cpp
  index/snapshot.cpp
  index/subgraphs.cpp
  io/byte_source.cpp
  io/column_names.cpp
  io/decompress.cpp
  io/delimiter.cpp
  io/encoding.cpp
  io/entities.cpp
  io/fields.cpp
  io/foreign.cpp
  io/header_candidate.cpp
  io/id_text.cpp
  io/node_list.cpp
  io/tag_rules.cpp
  io/text_output.cpp
  io/text_source.cpp
  io/time_text.cpp
  io/weight_marks.cpp
  io/weight_text.cpp
  io/workload_parser.cpp
  io/workload_reader.cpp
  io/xml.cpp
  load/arrow.cpp
  load/batch.cpp
  load/declared_graph.cpp
  load/declared_nodes.cpp
  load/edge_sink.cpp
  load/edge_sorting.cpp
  load/graph_file.cpp
  load/id_reader.cpp
  load/lookalikes.cpp
  load/meaning_reader.cpp
  load/memory_table.cpp
  load/part_files.cpp
  load/roles/codes.cpp
  load/roles/column_choice.cpp
  load/roles/column_values.cpp
  load/roles/roles.cpp
  load/roles/row_meaning.cpp
  load/roles/shapes.cpp
  load/roles/time_choice.cpp
  load/roles/type_choice.cpp
  load/roles/weight_choice.cpp
  load/row_reader.cpp
  load/source.cpp
  load/spans.cpp
  load/table_feed.cpp
  load/tag_reader.cpp
  load/text_table/decoration.cpp
  load/text_table/dictionary.cpp
  load/text_table/header_search.cpp
  load/text_table/layout.cpp
  load/text_table/preamble.cpp
  load/text_table/time_field.cpp
  load/time_column.cpp
  query/follower.cpp
  query/indexed_graph.cpp
  query/matrix.cpp
  query/parallel_queries.cpp
  query/planner.cpp
  query/rebuild_rules.cpp
  query/selection.cpp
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
  support/message.cpp
  support/utf8.cpp)
gspdb_source_target(gspdb_db)
target_include_directories(gspdb_db PRIVATE include)
target_include_directories(gspdb_db SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
set_source_files_properties(api/types.cpp PROPERTIES
                            COMPILE_DEFINITIONS GSPDB_RELEASE="${PROJECT_VERSION}")
target_link_libraries(gspdb_db PRIVATE gspdb_storage Threads::Threads fmt::fmt ZLIB::ZLIB
                      BZip2::BZip2 LibLZMA::LibLZMA PkgConfig::ZSTD PkgConfig::EXPAT
                      PkgConfig::SERD PkgConfig::UTF8PROC nlohmann_json::nlohmann_json)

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
set(exports ${CMAKE_CURRENT_BINARY_DIR}/exports.map)
configure_file(exports.map.in ${exports} @ONLY)
set_target_properties(gspdb_shared PROPERTIES OUTPUT_NAME gspdb EXPORT_NAME gspdb
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
                      LINK_DEPENDS ${exports})
# It leaves handlers for fork() and may leave threads, so it must stay once it has been loaded.
target_link_options(gspdb_shared PRIVATE LINKER:--version-script=${exports} LINKER:-z,nodelete)
add_library(gspdb::gspdb ALIAS gspdb_shared)
