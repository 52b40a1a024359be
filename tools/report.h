/* What heapshim-info found out, and the two ways to print it. */
#ifndef TOOLS_REPORT_H
#define TOOLS_REPORT_H

#include "instance.h"

#define EXIT_NEGATIVE 1 /* no GPU has heaps; or, in the self-test, a result is wrong */
#define EXIT_NO_ANSWER 2

#define MAX_TRIALS 6
#define MAX_STEPS 64
#define MAX_MESSAGES 12
#define MAX_SETTINGS 3

/* Those from OUTCOME_WRONG on are failures. */
enum outcome {
    OUTCOME_NOT_RUN,
    OUTCOME_RIGHT,
    OUTCOME_SKIPPED,
    OUTCOME_WRONG,
    OUTCOME_ERROR, /* a Vulkan call failed */
    OUTCOME_CRASHED,
    OUTCOME_HUNG,
    OUTCOME_COUNT,
};

struct step {
    const char *name;
    enum outcome outcome;
    char detail[TEXT_SIZE];
};

struct setting {
    const char *name; /* null ends a list */
    const char *value;
};

/* All of the self-test's checks, on one GPU in one mode. */
struct trial {
    char mode[TEXT_SIZE];
    struct setting settings[MAX_SETTINGS + 1]; /* what selects the mode */
    struct step steps[MAX_STEPS];
    uint32_t step_count;
    double recording_time, drawing_time;    /* as multiples of plain descriptor sets'; 0 if not measured */
    char messages[MAX_MESSAGES][TEXT_SIZE]; /* what the layer and the driver printed */
    uint32_t message_count;
};

struct gpu_report {
    struct gpu gpu;
    struct trial trials[MAX_TRIALS]; /* the default first */
    uint32_t trial_count;
};

struct report {
    bool tested;
    char problem[TEXT_SIZE]; /* why there is no answer, or empty */
    struct gpu_report gpus[MAX_GPUS];
    uint32_t gpu_count;
};

const char *outcome_get_name(enum outcome outcome);
uint32_t trial_count(const struct trial *trial, enum outcome outcome);
bool trial_has_failed(const struct trial *trial);
bool trial_is_right(const struct trial *trial);

/* The quickest mode that is right, if the default failed. Else null. */
const struct trial *gpu_report_find_remedy(const struct gpu_report *gpu);

/* The setting's variable: `prefix`, then its name in capitals. */
void setting_get_variable(const struct setting *setting, const char *prefix, char variable[TEXT_SIZE]);

int report_get_status(const struct report *report);
void report_print_text(const struct report *report);
void report_print_json(const struct report *report);

#endif
