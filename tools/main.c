/* heapshim-info: what the layer does on each GPU, and whether that works. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "self_test/supervisor.h"
#include "self_test/worker.h"
#include "text.h"

static const char help[] =
    "Usage: heapshim-info [--test [--timeout SECONDS]] [--json]\n"
    "       heapshim-info --help | --version\n"
    "\n"
    "Tells for each GPU whether VK_EXT_descriptor_heap is native, emulated by heapshim and in\n"
    "which mode, or unsupported and for lack of what. It enables the layer itself, and obeys the\n"
    "layer's settings, such as VK_DESCRIPTOR_HEAP_MODE.\n"
    "\n"
    "  --test      Also run small programs in each mode that a GPU can have, check their results,\n"
    "              and print a report to paste into a bug. It needs no other file.\n"
    "  --timeout   How long one of them may take before it counts as hung. The default is 15.\n"
    "  --json      Print JSON.\n"
    "\n"
    "Exit status: 0 if some GPU has heaps, 1 if none has, 2 if it could not find out.\n"
    "With --test: 0 if all is right, 1 if a result is wrong, 2 if it could not find out.\n";

struct options {
    bool test;
    bool json;
    uint64_t timeout;
};

/* Returns null, or the mistake. */
static const char *options_parse(struct options *options, char **arguments)
{
    for (; *arguments; arguments++) {
        if (strcmp(*arguments, "--test") == 0)
            options->test = true;
        else if (strcmp(*arguments, "--json") == 0)
            options->json = true;
        else if (strcmp(*arguments, "--timeout") != 0)
            return "the options are --test, --timeout SECONDS, --json, --help and --version";
        else if (!*++arguments || !text_parse_number(*arguments, 3600, &options->timeout) || !options->timeout)
            return "--timeout takes a number of seconds from 1 to 3600";
    }
    return options->timeout && !options->test ? "--timeout needs --test" : NULL;
}

static void list_gpus(struct report *report)
{
    uint32_t confirmed_count;
    const struct gpu *confirmed = supervisor_confirm_verdicts(&confirmed_count);
    struct instance instance;
    const char *problem = instance_open(&instance, false);
    if (problem) {
        (void)snprintf(report->problem, sizeof(report->problem), "%s", problem);
        return;
    }
    for (; report->gpu_count < instance.gpu_count; report->gpu_count++) {
        struct gpu *gpu = &report->gpus[report->gpu_count].gpu;
        gpu_describe(gpu, &instance, report->gpu_count);
        const struct gpu *twin = &confirmed[report->gpu_count];
        if (report->gpu_count < confirmed_count && strcmp(twin->facts[GPU_NAME], gpu->facts[GPU_NAME]) == 0)
            memcpy(gpu->facts[GPU_VERDICT], twin->facts[GPU_VERDICT], TEXT_SIZE);
    }
    instance_close(&instance);
}

int main(int argc, char **argv)
{
    if (argc > 1 && strcmp(argv[1], WORKER_OPTION) == 0)
        return worker_main(argc, argv);
    if (argc == 2 && (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0))
        return fputs(help, stdout) == EOF;
    if (argc == 2 && strcmp(argv[1], "--version") == 0)
        return puts("heapshim-info " HEAPSHIM_VERSION) == EOF;
    struct options options = {0};
    const char *mistake = options_parse(&options, argv + (argc > 0));
    if (mistake) {
        (void)fprintf(stderr, "heapshim-info: %s\n", mistake);
        return EXIT_NO_ANSWER;
    }

    static struct report report;
    instance_find_own_layer();
    if (options.test)
        supervisor_test_gpus(&report, options.timeout ? (int)options.timeout : 15);
    else
        list_gpus(&report);
    if (options.json)
        report_print_json(&report);
    else
        report_print_text(&report);
    return report_get_status(&report);
}
