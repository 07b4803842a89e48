# What `cmake --install` and CPack deliver.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# Libraries from environment modules are then found without loading the modules again.
set_target_properties(poise poise_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
target_include_directories(poise_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/poise)
install(TARGETS poise)
install(TARGETS poise_library EXPORT poiseTargets)
install(EXPORT poiseTargets NAMESPACE poise:: DESTINATION ${package_folder})
write_basic_package_version_file(poiseConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/poiseConfig.cmake ${PROJECT_BINARY_DIR}/poiseConfigVersion.cmake DESTINATION ${package_folder})

# Relative to the file itself, so that an unpacked archive works anywhere.
file(RELATIVE_PATH include_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/poise.pc.in poise.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/poise.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(DIRECTORY include/poise TYPE INCLUDE)
install(FILES docs/poise.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(DIRECTORY jobs/models jobs/slurm DESTINATION ${CMAKE_INSTALL_DATADIR}/poise USE_SOURCE_PERMISSIONS)
install(FILES README.md LICENSE CITATION.cff TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN poise.1 EXCLUDE)

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_CONTACT "The poise developers")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
include(CPack)
