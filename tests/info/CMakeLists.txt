add_library(faulty_layer MODULE faulty_layer.c)
target_link_libraries(faulty_layer PRIVATE heapshim_vulkan_headers)
heapshim_add_user_test(info.self_test test_self_test.py TIMEOUT 600)
