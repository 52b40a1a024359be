# The CTS itself is not part of the build. This tests its runner.
add_test(NAME cts.runner COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/test_runner.py")
