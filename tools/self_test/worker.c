#include "worker.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "checks/list.h"

void worker_say(enum worker_line line, uint32_t number, const char *format, ...)
{
    char text[TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof(text), format, arguments);
    va_end(arguments);
    /* The driver may have left a line open. */
    printf("\n" WORKER_MARK "%c%u %s\n", line, number, text);
    (void)fflush(stdout);
}

void worker_require(VkResult result, const char *call)
{
    if (result == VK_SUCCESS)
        return;
    const char *name = strstr(call, "vk.") ? strstr(call, "vk.") + strlen("vk.") : call;
    worker_say(WORKER_OUTCOME, OUTCOME_ERROR, "vk%.*s gave VkResult %d%s", (int)strcspn(name, "("), name, result,
               result == VK_ERROR_DEVICE_LOST ? ", the device is lost" : "");
    /* The driver's exit handlers may not cope with a device that is still alive. */
    _Exit(EXIT_SUCCESS);
}

static void apply_settings(char **words)
{
    for (; *words; words++) {
        char variable[TEXT_SIZE], *equals = strchr(*words, '=');
        if (!equals)
            continue;
        *equals = '\0';
        /* The spelling that beats all others. */
        setting_get_variable(&(struct setting){.name = *words}, "VK_HEAPSHIM_DESCRIPTOR_HEAP_", variable);
        system_set_variable(variable, equals + 1);
    }
}

static void describe_gpus(const struct instance *instance, bool confirms)
{
    for (uint32_t i = 0; i < instance->gpu_count; i++) {
        struct gpu gpu;
        gpu_describe(&gpu, instance, i);
        if (confirms)
            gpu_confirm_verdict(&gpu, instance, i);
        for (uint32_t fact = 0; fact < GPU_FACT_COUNT; fact++)
            worker_say(WORKER_FACT, i * GPU_FACT_COUNT + fact, "%s", gpu.facts[fact]);
    }
}

static void check_run(const struct check *check, struct device *device)
{
    struct scene scene;
    device_open_for(device, check->needs);
    scene_begin(&scene, device);
    check->run(&scene);
    device_release(device);
    worker_say(WORKER_OUTCOME, scene.mistake[0] ? OUTCOME_WRONG : OUTCOME_RIGHT, "%s", scene.mistake);
}

static void run_checks(const struct instance *instance, uint32_t gpu, uint32_t first)
{
    struct device device;
    device_examine(&device, instance, instance->gpus[gpu]);
    if (!device_has(&device, ABILITY_BASICS)) {
        worker_say(WORKER_GIVES_UP, OUTCOME_NOT_RUN, "the self-test needs %s", ability_get_name(ABILITY_BASICS));
        return;
    }
    const struct check *check;
    for (uint32_t i = first; (check = check_get(i)); i++) {
        if (device_has(&device, check->needs))
            check_run(check, &device);
        else
            worker_say(WORKER_OUTCOME, OUTCOME_SKIPPED, "the driver lacks %s", ability_get_name(check->needs));
    }
    device_close(&device);
}

int worker_main(int count, char **arguments)
{
    if (count < 4)
        return EXIT_NO_ANSWER;
    child_crash_quietly();
    apply_settings(arguments + 4);
    struct instance instance;
    const char *problem = instance_open(&instance, true);
    if (problem) {
        worker_say(WORKER_GIVES_UP, OUTCOME_NOT_RUN, "%s", problem);
        return EXIT_SUCCESS;
    }

    uint64_t gpu, first;
    bool confirms = strcmp(arguments[2], WORKER_CONFIRM) == 0;
    if (confirms || strcmp(arguments[2], WORKER_SURVEY) == 0)
        describe_gpus(&instance, confirms);
    else if (text_parse_number(arguments[2], instance.gpu_count - 1, &gpu) &&
             text_parse_number(arguments[3], MAX_STEPS, &first))
        run_checks(&instance, (uint32_t)gpu, (uint32_t)first);
    else
        worker_say(WORKER_GIVES_UP, OUTCOME_NOT_RUN, "the GPU is gone");
    instance_close(&instance);
    return EXIT_SUCCESS;
}
