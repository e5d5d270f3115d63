include(CMakePackageConfigHelpers)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/mcsim")
install(TARGETS mcsim)
install(TARGETS mcsim_core mcsim_sim EXPORT mcsimTargets)
install(EXPORT mcsimTargets NAMESPACE mcsim:: DESTINATION "${package_folder}")
install(DIRECTORY core/include/ sim/include/ TYPE INCLUDE)

configure_package_config_file(cmake/mcsimConfig.cmake.in mcsimConfig.cmake
                              INSTALL_DESTINATION "${package_folder}")
write_basic_package_version_file(mcsimConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/mcsimConfig.cmake"
              "${PROJECT_BINARY_DIR}/mcsimConfigVersion.cmake" DESTINATION "${package_folder}")

install(DIRECTORY configs schema examples DESTINATION "${CMAKE_INSTALL_DATADIR}/mcsim")
install(FILES packaging/mcsim.slurm DESTINATION "${CMAKE_INSTALL_DATADIR}/mcsim")
install(FILES packaging/mcsim.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES packaging/mcsim.bash RENAME mcsim
        DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The mcsim project" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION
    "Simulates the size and power of variance estimators, and applies them to data.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
# Only programs that link the library need these.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libeigen3-dev, libboost-dev, libfmt-dev, libsqlite3-dev, \
libxxhash-dev, libreadstat-dev, libutf8proc-dev, zlib1g-dev")
if(MCSIM_HAS_MPI)
  string(APPEND CPACK_DEBIAN_PACKAGE_SUGGESTS ", libopenmpi-dev, openmpi-bin")
endif()
set(CPACK_MCSIM_PORTABLE ${MCSIM_PORTABLE})
set(CPACK_PROJECT_CONFIG_FILE "${PROJECT_SOURCE_DIR}/cmake/RequirePortable.cmake")
include(CPack)
