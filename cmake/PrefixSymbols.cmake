# A script: renames each global symbol of ARCHIVE to start with heapshim_, using NM and OBJCOPY. UNDERSCORE is what the
# system puts before every C name. Without the tools, the archive stays usable as it is.

# Names that the compiler makes up, such as __x86.get_pc_thunk.bx, are meant to be shared.
function(find_unprefixed result)
    execute_process(COMMAND "${NM}" -g --defined-only "${ARCHIVE}" OUTPUT_VARIABLE listing RESULT_VARIABLE status
                    ERROR_QUIET)
    string(REGEX MATCHALL " [A-Za-z] ${UNDERSCORE}[A-Za-z][A-Za-z0-9_@]*\r?\n" names "${listing}")
    list(TRANSFORM names REPLACE "^ . ${UNDERSCORE}([^\r\n]*).*" "\\1")
    list(FILTER names EXCLUDE REGEX "^heapshim_")
    list(REMOVE_DUPLICATES names)
    if(NOT status EQUAL 0)
        set(names unknown)
    endif()
    set(${result} "${names}" PARENT_SCOPE)
endfunction()

find_unprefixed(names)
list(TRANSFORM names REPLACE "^.+$" "${UNDERSCORE}\\0 ${UNDERSCORE}heapshim_private_\\0\n")
string(JOIN "" renames ${names})
file(WRITE "${ARCHIVE}.renames" "${renames}")
execute_process(COMMAND "${OBJCOPY}" "--redefine-syms=${ARCHIVE}.renames" "${ARCHIVE}")
file(REMOVE "${ARCHIVE}.renames")

find_unprefixed(names)
if(names)
    message(WARNING "The internal names in ${ARCHIVE} have no prefix, and may clash with a program's own. "
                    "Point HEAPSHIM_NM and HEAPSHIM_OBJCOPY at llvm-nm and llvm-objcopy, and build heapshim without "
                    "link-time optimisation.")
endif()
