# What the layer needs beside Vulkan: the operating system, settings and messages.
add_library(heapshim_support STATIC
    ${CMAKE_CURRENT_LIST_DIR}/log.c
    ${CMAKE_CURRENT_LIST_DIR}/settings.c)
target_include_directories(heapshim_support PUBLIC ${CMAKE_CURRENT_LIST_DIR}/..)
target_link_libraries(heapshim_support PUBLIC heapshim_vulkan_headers heapshim_text)

if(WIN32)
    target_sources(heapshim_support PRIVATE ${CMAKE_CURRENT_LIST_DIR}/os_windows.c)
    set(HEAPSHIM_SYSTEM_LIBRARIES advapi32)
else()
    target_sources(heapshim_support PRIVATE ${CMAKE_CURRENT_LIST_DIR}/os_posix.c)
    target_compile_definitions(heapshim_support PUBLIC _POSIX_C_SOURCE=200809L PRIVATE _FILE_OFFSET_BITS=64)
    # By name, since programs that link libheapshim.a need them too.
    if(ANDROID)
        set(HEAPSHIM_SYSTEM_LIBRARIES log ${CMAKE_DL_LIBS})
    elseif(NOT APPLE)
        set(HEAPSHIM_SYSTEM_LIBRARIES pthread ${CMAKE_DL_LIBS})
    endif()
endif()
target_link_libraries(heapshim_support PUBLIC ${HEAPSHIM_SYSTEM_LIBRARIES})
