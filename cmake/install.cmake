# What `cmake --install` and CPack deliver.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS gspdb_shared EXPORT gspdb INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY db/include/gspdb TYPE INCLUDE)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

# The library is shared, so its users need none of its dependencies' headers.
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gspdb)
install(EXPORT gspdb NAMESPACE gspdb:: FILE gspdb-config.cmake DESTINATION ${package_dir})
write_basic_package_version_file(gspdb-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/gspdb-config-version.cmake DESTINATION ${package_dir})

# Relative, so that it holds wherever --prefix puts it.
file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/gspdb.pc.in gspdb.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/gspdb.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(GSPDB_BUILD_TOOL)
  install(TARGETS gspdb_tool)
  install(FILES tools/gspdb/gspdb.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES tools/gspdb/completion.bash RENAME gspdb
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

if(GSPDB_BUILD_SQLITE)
  install(TARGETS gspdb_sqlite LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The gspdb authors" CACHE STRING "The package's maintainer")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION database)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "graphviz, sqlite3")
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "The gspdb command, the library for C++ and C, and the SQLite extension. It answers\n"
      "distance and path queries on directed graphs of millions of edges, while they change.")
  string(REPLACE ";" "" CPACK_DEBIAN_PACKAGE_DESCRIPTION "${CPACK_DEBIAN_PACKAGE_DESCRIPTION}")
  include(CPack)
endif()
