cmake_policy(VERSION 3.22)

# heapshim_bundle(<executable> [DESTINATION <folder>])
#
# Keeps the layer's library and manifest beside the executable in the build tree. With DESTINATION, also installs them.
function(heapshim_bundle executable)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" DESTINATION "")
    set(files "$<TARGET_FILE:heapshim::layer>" "$<TARGET_PROPERTY:heapshim::layer,HEAPSHIM_BUNDLE_MANIFEST>")
    # A target of its own, since a step after linking would miss a new layer when the executable is unchanged.
    add_custom_target(${executable}-heapshim VERBATIM
                      COMMAND "${CMAKE_COMMAND}" -E make_directory "$<TARGET_FILE_DIR:${executable}>"
                      COMMAND "${CMAKE_COMMAND}" -E copy_if_different ${files} "$<TARGET_FILE_DIR:${executable}>")
    add_dependencies(${executable} ${executable}-heapshim)
    if(arg_DESTINATION)
        install(FILES ${files} DESTINATION "${arg_DESTINATION}")
    endif()
endfunction()
