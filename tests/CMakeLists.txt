# The tests need the drivers and tools that ./dev unpacks. docs/testing.md describes them.
include(Helpers.cmake)
find_package(Threads REQUIRED)

add_subdirectory(harness)
add_subdirectory(probe_layer)
add_subdirectory(driver)
add_library(flush_page MODULE gpus/flush_page.c) # for PanVK
target_link_libraries(flush_page PRIVATE ${CMAKE_DL_LIBS})
if(CMAKE_CROSSCOMPILING)
    return() # ./dev arm64 needs no more
endif()

include(user/UserTests.cmake)
add_subdirectory(provided)
add_subdirectory(settings)
add_subdirectory(cli)
add_subdirectory(releases)
add_subdirectory(lint)
add_subdirectory(bench)
add_subdirectory(dxvk)
add_subdirectory(cts)
add_subdirectory(rewriter)
add_subdirectory(generated)
add_subdirectory(packaging)
add_subdirectory(linked)
add_subdirectory(info)
add_subdirectory(gpus)
add_subdirectory(compilers) # after the suites that it runs again
