# heapshim_bundle(<executable> [DESTINATION <folder>])
#
# Keeps the layer's library and manifest beside the executable in the build tree. With DESTINATION, also installs them.
function(heapshim_bundle executable)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" DESTINATION "")
    set(library "$<TARGET_FILE:heapshim::layer>")
    set(manifest "$<TARGET_PROPERTY:heapshim::layer,HEAPSHIM_BUNDLE_MANIFEST>")

    # A target of its own, since a step after linking would miss a new layer when the executable is unchanged. It runs
    # a script, since under older policies a command that names the executable's folder would depend on the executable.
    set(script "${CMAKE_CURRENT_BINARY_DIR}/${executable}-heapshim-$<CONFIG>.cmake")
    file(GENERATE OUTPUT "${script}" CONTENT
         "file(COPY [[${library}]] [[${manifest}]] DESTINATION [[$<TARGET_FILE_DIR:${executable}>]])\n")
    add_custom_target(${executable}-heapshim COMMAND "${CMAKE_COMMAND}" -P "${script}" VERBATIM)
    add_dependencies(${executable}-heapshim heapshim::layer)
    add_dependencies(${executable} ${executable}-heapshim)

    if(arg_DESTINATION)
        install(FILES "${library}" "${manifest}" DESTINATION "${arg_DESTINATION}")
    endif()
endfunction()
