find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core arrow_data.cpp database.cpp interpreter.cpp load.cpp module.cpp paths.cpp values.cpp
                    view.cpp)
gspdb_source_target(_core)
target_include_directories(_core SYSTEM PRIVATE ${NB_DIR}/include ${Python_INCLUDE_DIRS})
target_link_libraries(_core PRIVATE gspdb_static)

nanobind_add_stub(gspdb_python_stub MODULE _core OUTPUT _core.pyi INCLUDE_PRIVATE
                  PYTHON_PATH $<TARGET_FILE_DIR:_core> DEPENDS _core)
install(TARGETS _core LIBRARY DESTINATION gspdb)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_core.pyi DESTINATION gspdb)

if(SKBUILD_SCRIPTS_DIR AND GSPDB_BUILD_TOOL)
  install(TARGETS gspdb_tool RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
endif()

# nanobind is compiled into the module, so its licence goes with that.
file(GLOB nanobind_licence ${NB_DIR}/LICENSE ${NB_DIR}/../nanobind-*.dist-info/licenses/LICENSE)
if(SKBUILD_METADATA_DIR AND nanobind_licence)
  install(FILES ${nanobind_licence} DESTINATION ${SKBUILD_METADATA_DIR}/licenses RENAME nanobind)
endif()
