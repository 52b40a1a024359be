# What an installation holds. Nothing in it has an absolute path, so it can be moved.
include(CMakePackageConfigHelpers)
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/heapshim")

install(TARGETS VkLayer_heapshim EXPORT heapshim-targets
        LIBRARY DESTINATION "${CMAKE_INSTALL_${HEAPSHIM_LIBRARY_PLACE}}"
        RUNTIME DESTINATION "${CMAKE_INSTALL_${HEAPSHIM_LIBRARY_PLACE}}")
foreach(kind implicit explicit)
    install(FILES "${PROJECT_BINARY_DIR}/json/${kind}/${HEAPSHIM_MANIFEST_NAME}"
            DESTINATION "${CMAKE_INSTALL_DATADIR}/vulkan/${kind}_layer.d")
endforeach()
install(FILES "${PROJECT_BINARY_DIR}/json/bundle/${HEAPSHIM_MANIFEST_NAME}"
        DESTINATION "${CMAKE_INSTALL_DATADIR}/heapshim")

install(TARGETS heapshim EXPORT heapshim-targets ARCHIVE DESTINATION "${CMAKE_INSTALL_LIBDIR}")
install(FILES include/heapshim.h TYPE INCLUDE)
file(RELATIVE_PATH prefix_from_pkgconfig "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
file(RELATIVE_PATH include_from_prefix "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(TRANSFORM HEAPSHIM_SYSTEM_LIBRARIES PREPEND -l OUTPUT_VARIABLE system_flags)
list(JOIN system_flags " " system_flags)
configure_file(cmake/heapshim.pc.in package/heapshim.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/package/heapshim.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

install(TARGETS ${installed_programs})
install(FILES LICENSE README.md DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DOCDIR}")

configure_package_config_file(cmake/heapshim-config.cmake.in package/heapshim-config.cmake
                              INSTALL_DESTINATION "${package_folder}" PATH_VARS CMAKE_INSTALL_DATADIR)
write_basic_package_version_file(package/heapshim-config-version.cmake COMPATIBILITY SameMinorVersion)
install(EXPORT heapshim-targets NAMESPACE heapshim:: DESTINATION "${package_folder}")
install(FILES cmake/heapshim-bundle.cmake "${PROJECT_BINARY_DIR}/package/heapshim-config.cmake"
              "${PROJECT_BINARY_DIR}/package/heapshim-config-version.cmake" DESTINATION "${package_folder}")
