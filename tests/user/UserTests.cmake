# heapshim_add_user_test(<name> <file.py> [TIMEOUT <seconds>])
#
# Adds a Python test that runs the built programs as a user would, with the helpers of this folder.
function(heapshim_add_user_test name file)
    cmake_parse_arguments(PARSE_ARGV 2 arg "" TIMEOUT "")
    if(NOT arg_TIMEOUT)
        set(arg_TIMEOUT 300)
    endif()
    add_test(NAME ${name} COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/${file}")
    set_tests_properties(${name} PROPERTIES TIMEOUT ${arg_TIMEOUT} ENVIRONMENT
        "PYTHONPATH=${CMAKE_CURRENT_FUNCTION_LIST_DIR};HEAPSHIM_BUILD=${PROJECT_BINARY_DIR};HEAPSHIM_SDK=${HEAPSHIM_SDK}")
endfunction()
