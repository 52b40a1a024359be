# What the layer needs beside Vulkan: the operating system, settings and messages.
find_package(Threads REQUIRED)

add_library(heapshim_support STATIC
    ${CMAKE_CURRENT_LIST_DIR}/log.c
    ${CMAKE_CURRENT_LIST_DIR}/settings.c)
target_include_directories(heapshim_support PUBLIC ${CMAKE_CURRENT_LIST_DIR}/..)
target_link_libraries(heapshim_support PUBLIC heapshim_vulkan_headers heapshim_text)

if(WIN32)
    target_sources(heapshim_support PRIVATE ${CMAKE_CURRENT_LIST_DIR}/os_windows.c)
    target_link_libraries(heapshim_support PRIVATE advapi32)
else()
    target_sources(heapshim_support PRIVATE ${CMAKE_CURRENT_LIST_DIR}/os_posix.c)
    target_compile_definitions(heapshim_support PUBLIC _POSIX_C_SOURCE=200809L PRIVATE _FILE_OFFSET_BITS=64)
    target_link_libraries(heapshim_support PUBLIC Threads::Threads)
endif()
