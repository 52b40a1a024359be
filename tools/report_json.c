/* docs/self-test.md describes the format. Within one "format" number, members may be added but not changed. */
#include "report.h"

#include <stdio.h>
#include <string.h>

#include "text.h"

/* Drivers print what they like, and a line may have been cut within a character. Such text keeps only its ASCII. */
static void print_string(const char *text)
{
    bool is_utf8 = text_is_utf8(text);
    putchar('"');
    for (const unsigned char *byte = (const unsigned char *)text; *byte; byte++) {
        if (*byte == '"' || *byte == '\\')
            printf("\\%c", *byte);
        else if (*byte < ' ')
            printf("\\u%04x", *byte);
        else
            putchar(*byte < 0x80 || is_utf8 ? *byte : '?');
    }
    putchar('"');
}

/* An empty text is null. */
static void print_member(const char *before, const char *name, const char *text)
{
    printf("%s\"%s\": ", before, name);
    if (text[0])
        print_string(text);
    else
        printf("null");
}

static void print_settings(const struct setting *settings)
{
    putchar('{');
    for (const struct setting *setting = settings; setting->name; setting++)
        print_member(setting == settings ? "" : ", ", setting->name, setting->value);
    putchar('}');
}

static void print_trial(const struct trial *trial, bool is_default)
{
    const char *next = ",\n          ";
    print_member("\n        {\n          ", "mode", trial->mode);
    printf("%s\"default\": %s%s\"settings\": ", next, is_default ? "true" : "false", next);
    print_settings(trial->settings);
    print_member(next, "result", trial_has_failed(trial) ? "failed" : trial_is_right(trial) ? "right" : "unknown");
    if (trial->drawing_time > 0)
        printf("%s\"time\": {\"drawing\": %.3f, \"recording\": %.3f}", next, trial->drawing_time,
               trial->recording_time);
    else
        print_member(next, "time", "");

    printf("%s\"messages\": [", next);
    for (uint32_t i = 0; i < trial->message_count; i++) {
        printf("%s", i ? ", " : "");
        print_string(trial->messages[i]);
    }
    printf("]%s\"checks\": [", next);
    for (uint32_t i = 0; i < trial->step_count; i++) {
        print_member(i ? "},\n            {" : "\n            {", "name", trial->steps[i].name);
        print_member(", ", "outcome", outcome_get_name(trial->steps[i].outcome));
        print_member(", ", "detail", trial->steps[i].detail);
    }
    printf("}\n          ]\n        }");
}

static void print_gpu(const struct gpu_report *gpu, bool tested)
{
    static const char *const names[GPU_FACT_COUNT] = {"name", "driver", "vulkan", "ids", "layer", "verdict"};
    const char *next = ",\n      ";
    for (uint32_t i = 0; i < GPU_FACT_COUNT; i++)
        print_member(i ? next : "\n    {\n      ", names[i], gpu->gpu.facts[i]);
    const char *verdict = gpu->gpu.facts[GPU_VERDICT];
    char heaps[TEXT_SIZE];
    (void)snprintf(heaps, sizeof(heaps), "%.*s", (int)strcspn(verdict, ":, "), verdict);
    print_member(next, "heaps", heaps);

    if (tested) {
        const struct trial *remedy = gpu_report_find_remedy(gpu);
        printf("%s\"remedy\": %s", next, remedy ? "" : "null");
        if (remedy)
            print_settings(remedy->settings);
        printf("%s\"modes\": [", next);
        for (uint32_t i = 0; i < gpu->trial_count; i++) {
            printf("%s", i ? "," : "");
            print_trial(&gpu->trials[i], i == 0);
        }
        printf("\n      ]");
    }
    printf("\n    }");
}

void report_print_json(const struct report *report)
{
    const char *next = ",\n  ";
    char system[TEXT_SIZE];
    system_get_name(system, sizeof(system));
    printf("{\n  \"format\": 1%s\"status\": %d", next, report_get_status(report));
    print_member(next, "problem", report->problem);
    print_member(next, "version", HEAPSHIM_VERSION);
    print_member(next, "system", system);
    printf("%s\"gpus\": [", next);
    for (uint32_t i = 0; i < report->gpu_count; i++) {
        printf("%s", i ? "," : "");
        print_gpu(&report->gpus[i], report->tested);
    }
    printf("\n  ]\n}\n");
}
