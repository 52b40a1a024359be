# Building shaders for tests, and registering tests in the configurations of scripts/run.

find_program(HEAPSHIM_GLSLANG NAMES glslang glslangValidator HINTS "${HEAPSHIM_SDK}/bin" REQUIRED)
find_program(HEAPSHIM_SPIRV_AS spirv-as HINTS "${HEAPSHIM_SDK}/bin" REQUIRED)
find_program(HEAPSHIM_SPIRV_DIS spirv-dis HINTS "${HEAPSHIM_SDK}/bin" REQUIRED)
find_program(HEAPSHIM_SPIRV_VAL spirv-val HINTS "${HEAPSHIM_SDK}/bin" REQUIRED)
find_library(HEAPSHIM_VULKAN_LOADER vulkan HINTS "${HEAPSHIM_SDK}/lib" REQUIRED)

set(HEAPSHIM_RUN "${PROJECT_SOURCE_DIR}/scripts/run")
# One for each way to hold a heap, and the other pairings of driver and mode, which only "ctest -C Full" has time for.
set(HEAPSHIM_LAYER_CONFIGURATIONS old old-sets new-direct)
set(HEAPSHIM_FULL_CONFIGURATIONS new-table new-mixed new-sets)
set(HEAPSHIM_SHADER_DIR "${PROJECT_BINARY_DIR}/tests/shaders")

# Lavapipe spends most of its time compiling the same shaders again, its own above all.
set(mesa_cache MESA_SHADER_CACHE_DISABLE=false "MESA_SHADER_CACHE_DIR=${PROJECT_BINARY_DIR}/tests/mesa_cache")

# heapshim_add_shaders(<target> SOURCES <file>... [PREFIX <text>] [SUFFIX <text>] [TARGET_ENV <env>] [OPTIONS <flag>...])
#
# Builds GLSL (a.comp, a.frag, ...) or SPIR-V assembly (a.spvasm) into ${HEAPSHIM_SHADER_DIR}/<prefix>a.comp<suffix>.spv
# or <prefix>a<suffix>.spv, before <target>. A target that does not exist yet is created.
function(heapshim_add_shaders target)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "PREFIX;SUFFIX;TARGET_ENV" "SOURCES;OPTIONS")
    if(NOT arg_TARGET_ENV)
        set(arg_TARGET_ENV vulkan1.3)
    endif()
    set(outputs)
    foreach(source IN LISTS arg_SOURCES)
        get_filename_component(source "${source}" ABSOLUTE)
        get_filename_component(name "${source}" NAME)
        string(REGEX REPLACE "\\.spvasm$" "" stem "${name}")
        set(output "${HEAPSHIM_SHADER_DIR}/${arg_PREFIX}${stem}${arg_SUFFIX}.spv")
        get_filename_component(folder "${output}" DIRECTORY)
        file(MAKE_DIRECTORY "${folder}")
        set(arguments --target-env ${arg_TARGET_ENV} ${arg_OPTIONS} -o "${output}" "${source}")
        if(name STREQUAL stem)
            add_custom_command(OUTPUT "${output}" DEPENDS "${source}" DEPFILE "${output}.d" VERBATIM
                               COMMAND "${HEAPSHIM_GLSLANG}" --quiet --depfile "${output}.d" ${arguments})
        else()
            add_custom_command(OUTPUT "${output}" DEPENDS "${source}" VERBATIM
                               COMMAND "${HEAPSHIM_SPIRV_AS}" ${arguments})
        endif()
        list(APPEND outputs "${output}")
    endforeach()
    if(NOT TARGET ${target})
        add_custom_target(${target} ALL)
    endif()
    target_sources(${target} PRIVATE ${outputs})
endfunction()

# heapshim_add_test(<name> COMMAND <target or binary> <argument>... [CONFIGURATIONS <configuration>...]
#                   [FULL_CONFIGURATIONS <configuration>...] [RUN_OPTIONS <option of scripts/run>...]
#                   [ENVIRONMENT <name=value>...] [TIMEOUT <seconds>] [NO_VALIDATION])
#
# Adds the test <name>.<configuration> for each configuration, by default the two lists above and new-native. Those of
# FULL_CONFIGURATIONS run only with "ctest -C Full". An error from the validation layer fails the test. Exit status 77
# skips it, and its last line of output is the reason.
function(heapshim_add_test name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "NO_VALIDATION" "TIMEOUT"
                          "COMMAND;CONFIGURATIONS;FULL_CONFIGURATIONS;RUN_OPTIONS;ENVIRONMENT")
    if(NOT arg_CONFIGURATIONS AND NOT arg_FULL_CONFIGURATIONS)
        set(arg_CONFIGURATIONS ${HEAPSHIM_LAYER_CONFIGURATIONS})
        set(arg_FULL_CONFIGURATIONS ${HEAPSHIM_FULL_CONFIGURATIONS} new-native)
    endif()
    if(NOT arg_TIMEOUT)
        set(arg_TIMEOUT 300)
    endif()
    if(NOT arg_NO_VALIDATION)
        list(APPEND arg_RUN_OPTIONS --validate)
    endif()
    if(NOT "--layers" IN_LIST arg_RUN_OPTIONS)
        list(APPEND arg_RUN_OPTIONS --layers "${PROJECT_BINARY_DIR}/share")
    endif()
    list(POP_FRONT arg_COMMAND program)
    if(TARGET "${program}")
        set(program "$<TARGET_FILE:${program}>")
    endif()
    foreach(configuration IN LISTS arg_CONFIGURATIONS arg_FULL_CONFIGURATIONS)
        set(only_when "")
        if(configuration IN_LIST arg_FULL_CONFIGURATIONS)
            set(only_when CONFIGURATIONS Full)
        endif()
        add_test(NAME ${name}.${configuration} ${only_when}
                 COMMAND "${HEAPSHIM_RUN}" ${arg_RUN_OPTIONS} ${configuration} "${program}" ${arg_COMMAND})
        set_tests_properties(${name}.${configuration} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT ${arg_TIMEOUT}
                             FAIL_REGULAR_EXPRESSION "Validation Error" ENVIRONMENT "${arg_ENVIRONMENT}")
    endforeach()
endfunction()

# Under a GPU driver's id and alignments, lavapipe executes the code that the rewriter makes for that driver.
set(HEAPSHIM_IMITATED_DRIVERS "")
macro(heapshim_imitate driver id storage uniform uniform_check)
    list(APPEND HEAPSHIM_IMITATED_DRIVERS ${driver})
    string(JOIN " " words driverID=${id} minStorageBufferOffsetAlignment=${storage}
           minUniformBufferOffsetAlignment=${uniform} robustUniformBufferAccessSizeAlignment=${uniform_check} ${ARGN})
    set(HEAPSHIM_IMITATE_${driver} VK_INSTANCE_LAYERS=VK_LAYER_HEAPSHIM_probe "HEAPSHIM_PROBE=${words}")
endmacro()
heapshim_imitate(radv 3 4 4 4)
heapshim_imitate(nvk 24 16 64 64)
heapshim_imitate(turnip 18 4 64 16)
heapshim_imitate(intel 5 64 64 16 -shaderInt64)
