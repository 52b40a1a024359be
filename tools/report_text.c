#include "report.h"

#include <stdio.h>
#include <string.h>

static void print_settings(const struct setting *settings, const char *indent)
{
    printf("%s", indent);
    for (const struct setting *setting = settings; setting->name; setting++) {
        char variable[TEXT_SIZE];
        setting_get_variable(setting, "VK_DESCRIPTOR_HEAP_", variable);
        printf("%s=%s%s", variable, setting->value, setting[1].name ? " " : "\n");
    }
}

static bool steps_agree(const struct step *a, const struct step *b)
{
    return a->outcome == b->outcome && strcmp(a->detail, b->detail) == 0;
}

/* Neighbours with the same outcome and cause share a line. */
static void print_steps(const struct trial *trial)
{
    const struct step *end = trial->steps + trial->step_count;
    for (const struct step *step = trial->steps, *next; step < end; step = next) {
        for (next = step + 1; next < end && steps_agree(step, next);)
            next++;
        if (step->outcome == OUTCOME_RIGHT)
            continue;
        printf("    %-8s %s", outcome_get_name(step->outcome), step->name);
        if (next - step > 1)
            printf(" and the next %d", (int)(next - step - 1));
        printf("%s%s\n", step->detail[0] ? ": " : "", step->detail);
    }
}

static void print_trial(const struct trial *trial, bool is_default)
{
    const char *verdict = trial_has_failed(trial) ? "FAILED" : trial_is_right(trial) ? "ok" : "UNKNOWN";
    printf("\n  %s: %s%s\n", verdict, trial->mode, is_default ? " (the default)" : "");
    if (!is_default)
        print_settings(trial->settings, "    with     ");
    printf("    checks   %u of %u right\n", trial_count(trial, OUTCOME_RIGHT),
           trial->step_count - trial_count(trial, OUTCOME_SKIPPED));
    if (trial->drawing_time > 0)
        printf("    time     %.2f for drawing and %.2f for recording, where plain descriptor sets take 1\n",
               trial->drawing_time, trial->recording_time);
    print_steps(trial);
    for (uint32_t i = 0; i < trial->message_count; i++)
        printf("    message  %s\n", trial->messages[i]);
}

static void print_advice(const struct gpu_report *gpu)
{
    const struct trial *remedy = gpu_report_find_remedy(gpu);
    if (remedy) {
        printf("\n  The default fails on this GPU. Set these variables:\n");
        print_settings(remedy->settings, "    ");
        printf("  or put this into vk_layer_settings.txt, in the program's working folder:\n");
        for (const struct setting *setting = remedy->settings; setting->name; setting++)
            printf("    heapshim_descriptor_heap.%s = %s\n", setting->name, setting->value);
    } else if (trial_has_failed(&gpu->trials[0])) {
        printf("\n  The default fails on this GPU, and no setting cures it.\n");
    } else if (trial_is_right(&gpu->trials[0])) {
        printf("\n  The default works on this GPU.\n");
    }
}

static void print_gpu(const struct gpu_report *gpu, uint32_t index, bool tested)
{
    const char(*facts)[TEXT_SIZE] = gpu->gpu.facts;
    printf("GPU %u: %s\n", index, facts[GPU_NAME]);
    printf("  Driver: %s%sVulkan %s\n", facts[GPU_DRIVER], facts[GPU_DRIVER][0] ? ", " : "", facts[GPU_VULKAN]);
    if (tested)
        printf("  IDs:    %s\n", facts[GPU_IDS]);
    if (facts[GPU_LAYER][0])
        printf("  Layer:  %s\n", facts[GPU_LAYER]);
    printf("  Heaps:  %s\n", facts[GPU_VERDICT]);
    for (uint32_t i = 0; i < gpu->trial_count; i++)
        print_trial(&gpu->trials[i], i == 0);
    if (gpu->trial_count)
        print_advice(gpu);
}

void report_print_text(const struct report *report)
{
    static const char *const conclusions[] = {"all is right", "FAILED; please paste this report into a bug",
                                              "unknown; not everything could be tested"};
    if (report->tested) {
        char system[TEXT_SIZE];
        system_get_name(system, sizeof(system));
        printf("Self-test of heapshim-info " HEAPSHIM_VERSION ", %u-bit, on %s\n\n", 8 * (unsigned)sizeof(void *),
               system);
    }
    for (uint32_t i = 0; i < report->gpu_count; i++) {
        print_gpu(&report->gpus[i], i, report->tested);
        if (report->tested)
            putchar('\n');
    }
    if (report->tested)
        printf("Result: %s\n", conclusions[report_get_status(report)]);
    (void)fflush(stdout);
    if (report->problem[0])
        (void)fprintf(stderr, "heapshim-info: %s\n", report->problem);
}
