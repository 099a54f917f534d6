# SPDX-License-Identifier: GPL-3.0-or-later
# What a wheel has no use for: headers, the CMake package, `make uninstall` and the Debian package.

include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-ngma)
write_basic_package_version_file(gnuradio-ngmaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(DIRECTORY include/gnuradio TYPE INCLUDE)
install(EXPORT gnuradio-ngmaTargets NAMESPACE gnuradio:: DESTINATION ${config_dir})
install(FILES cmake/gnuradio-ngmaConfig.cmake ${PROJECT_BINARY_DIR}/gnuradio-ngmaConfigVersion.cmake
        DESTINATION ${config_dir})
install(FILES MANIFEST.yml RENAME MANIFEST-${PROJECT_VERSION}.yml
        DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/manifests/ngma)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)

add_custom_target(uninstall COMMAND ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_LIST_DIR}/Uninstall.cmake)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGING_INSTALL_PREFIX ${CMAKE_INSTALL_PREFIX})
set(CPACK_PACKAGE_CONTACT "The gr-ngma contributors")
set(CPACK_PACKAGE_DESCRIPTION "AFDM, OTFS, OFDM and GFDM with SCMA and rate splitting, in real time.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio, gir1.2-gtk-3.0, python3-numpy, python3-scipy, python3-tqdm, python3-matplotlib, \
python3-h5py, python3-soundfile")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/prerm)
include(CPack)
