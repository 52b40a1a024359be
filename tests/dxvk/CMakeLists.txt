# A Direct3D 11 program on DXVK, the layer's first real client.
find_path(HEAPSHIM_DXVK_INCLUDE windows_base.h HINTS "${HEAPSHIM_SDK}/include" PATH_SUFFIXES dxvk REQUIRED)
find_program(HEAPSHIM_HLSL_COMPILER vkd3d-compiler HINTS "${HEAPSHIM_SDK}/bin" REQUIRED)

add_executable(d3d11_cubes d3d11_cubes.c)
target_include_directories(d3d11_cubes SYSTEM PRIVATE "${HEAPSHIM_DXVK_INCLUDE}")
target_compile_definitions(d3d11_cubes PRIVATE BYTECODE_DIR="${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(d3d11_cubes PRIVATE heapshim_harness m ${CMAKE_DL_LIBS})

set(entry_points prepare transform shade)
set(profiles cs_5_0 vs_5_0 ps_5_0)
foreach(entry_point profile IN ZIP_LISTS entry_points profiles)
    add_custom_command(OUTPUT ${entry_point}.dxbc DEPENDS scene.hlsl VERBATIM
                       COMMAND "${HEAPSHIM_HLSL_COMPILER}" -x hlsl -b dxbc-tpf -p ${profile} -e ${entry_point}
                               -o ${entry_point}.dxbc "${CMAKE_CURRENT_SOURCE_DIR}/scene.hlsl")
    target_sources(d3d11_cubes PRIVATE ${entry_point}.dxbc)
endforeach()

set(HEAPSHIM_DXVK_ENVIRONMENT DXVK_WSI_DRIVER=SDL3 SDL_VIDEODRIVER=offscreen DXVK_LOG_PATH=none DXVK_SHADER_CACHE=0)
set(HEAPSHIM_DXVK_ENVIRONMENT ${HEAPSHIM_DXVK_ENVIRONMENT} PARENT_SCOPE)

function(add_dxvk_test heaps configuration)
    add_test(NAME dxvk.${heaps}.${configuration}
             COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/compare_with_plain_dxvk.py" "${HEAPSHIM_RUN}"
                     "${PROJECT_BINARY_DIR}/share" $<TARGET_FILE:d3d11_cubes> ${configuration} ${heaps})
    set_tests_properties(dxvk.${heaps}.${configuration} PROPERTIES ENVIRONMENT "${HEAPSHIM_DXVK_ENVIRONMENT}")
endfunction()

foreach(configuration IN LISTS HEAPSHIM_LAYER_CONFIGURATIONS HEAPSHIM_FULL_CONFIGURATIONS ITEMS new-native)
    add_dxvk_test(heaps ${configuration})
endforeach()
add_dxvk_test(no_heaps old)
