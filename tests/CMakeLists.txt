find_package(GTest REQUIRED)

function(gspdb_test_target target)
  gspdb_group_by_folder(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  # Tests compile much sooner so, and the code that they test is optimised all the same.
  target_compile_options(${target} PRIVATE -O0)
endfunction()

add_executable(gspdb_tests
  api/concurrency_test.cpp
  api/damage_test.cpp
  api/database_test.cpp
  api/hosts_test.cpp
  api/lives_test.cpp
  api/memory_test.cpp
  api/options_test.cpp
  api/questions_test.cpp
  api/time_test.cpp
  api/timed_lives_test.cpp
  api/typed_lives_test.cpp
  api/types_test.cpp
  api/upkeep_test.cpp
  api/weighted_lives_test.cpp
  api/weights_test.cpp
  execute/committer_test.cpp
  graph/added_edges_test.cpp
  graph/overlay_test.cpp
  index/components_test.cpp
  index/contract_test.cpp
  index/distance_labels_test.cpp
  index/hierarchy_test.cpp
  index/hubs_test.cpp
  index/labels_test.cpp
  io/text_output_test.cpp
  io/workload_reader_test.cpp
  load/edge_sorting_test.cpp
  load/formats_test.cpp
  load/graph_reader_test.cpp
  load/misreading_test.cpp
  load/principles_test.cpp
  load/tables_test.cpp
  load/types_reading_test.cpp
  load/weight_reading_test.cpp
  query/choice_test.cpp
  query/costs_test.cpp
  search/search_test.cpp
  storage/files_test.cpp
  storage/net_change_test.cpp
  storage/poison_test.cpp
  storage/records_test.cpp
  support/fixture.cpp
  support/model.cpp
  support/questions.cpp
  support/executor_test.cpp)
gspdb_test_target(gspdb_tests)
set_target_properties(gspdb_tests PROPERTIES UNITY_BUILD_MODE BATCH UNITY_BUILD_BATCH_SIZE 10)
target_include_directories(gspdb_tests SYSTEM PRIVATE ${PROJECT_BINARY_DIR})
target_compile_definitions(gspdb_tests PRIVATE GSPDB_FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
target_link_libraries(gspdb_tests PRIVATE gspdb_static GTest::gmock GTest::gtest_main)
include(GoogleTest)
gtest_discover_tests(gspdb_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600)

add_executable(c_misuse c/misuse.c)
set_target_properties(c_misuse PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF LINKER_LANGUAGE CXX)
target_link_libraries(c_misuse PRIVATE gspdb::gspdb)
add_test(NAME c.misuse COMMAND c_misuse ${PROJECT_SOURCE_DIR}/examples/ferries.csv)

if(GSPDB_BUILD_TOOL)
  add_library(gspdb_faults MODULE tool/faults.cpp)
  target_link_libraries(gspdb_faults PRIVATE ${CMAKE_DL_LIBS})
  set_target_properties(gspdb_faults PROPERTIES COMPILE_OPTIONS "" LINK_OPTIONS "")

  find_program(GSPDB_PYTEST NAMES pytest-3 pytest)
  foreach(topic commands crashes exchange processes public_data questions sqlite time tutorial types upkeep)
    add_test(NAME tool.${topic} COMMAND ${GSPDB_PYTEST} -q -p no:cacheprovider
             ${CMAKE_CURRENT_SOURCE_DIR}/tool/test_${topic}.py)
    set_tests_properties(tool.${topic} PROPERTIES
      ENVIRONMENT "GSPDB=$<TARGET_FILE:gspdb_tool>;GSPDB_SANITIZED=${GSPDB_SANITIZE}"
      SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in" DISABLED $<NOT:$<BOOL:${GSPDB_PYTEST}>>
      TIMEOUT 900 COST 100)
  endforeach()
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND GSPDB_SANITIZE MATCHES address)
  foreach(subject graph records snapshot workload)
    add_executable(fuzz_${subject} fuzz/fuzz_${subject}.cpp)
    gspdb_test_target(fuzz_${subject})
    target_link_libraries(fuzz_${subject} PRIVATE gspdb_static)
    target_compile_options(fuzz_${subject} PRIVATE -fsanitize=fuzzer)
    target_link_options(fuzz_${subject} PRIVATE -fsanitize=fuzzer)
  endforeach()
endif()
