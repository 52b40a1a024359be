#include "supervisor.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "checks/list.h"
#include "worker.h"

/* A mode is given up after these, since each costs the whole timeout, or a reset of the GPU. */
#define MAX_HANGS 2
#define MAX_LOST_WORKERS 12

/* The user's own settings come first. A row is passed over if it leads to the same mode as an earlier one. */
static const struct setting configurations[MAX_TRIALS][MAX_SETTINGS + 1] = {
    {{NULL, NULL}},
    {{"force_enable", "true"}, {"backend", "sets"}, {"mode", "auto"}},
    {{"force_enable", "true"}, {"backend", "buffers"}, {"mode", "table"}},
    {{"force_enable", "true"}, {"backend", "buffers"}, {"mode", "mixed"}},
    {{"force_enable", "true"}, {"backend", "buffers"}, {"mode", "direct"}},
    {{"force_enable", "false"}, {"backend", "auto"}, {"mode", "auto"}},
};

/* What one worker says about the GPUs. */
struct survey {
    struct gpu gpus[MAX_GPUS];
    uint32_t gpu_count;
    char problem[TEXT_SIZE];
};

/* One worker's run: of a survey, or of a trial from the step `next` on. */
struct job {
    const struct setting *settings;
    int timeout;
    struct survey *survey;
    bool confirms; /* the survey's verdicts */
    struct trial *trial;
    uint32_t gpu;
    uint32_t next;
    bool is_hopeless;
};

static void show_progress(const struct job *job)
{
    if (!job->trial || !system_error_is_terminal())
        return;
    const char *name = job->next < job->trial->step_count ? job->trial->steps[job->next].name : "done";
    (void)fprintf(stderr, "\r  %2u/%u %-50s%s", job->next, job->trial->step_count, name,
                  job->next < job->trial->step_count ? "" : "\r");
}

static void job_record(struct job *job, enum outcome outcome, const char *detail)
{
    /* Trouble after the last check, while all is destroyed, counts against that one. */
    uint32_t count = job->trial->step_count;
    struct step *step = &job->trial->steps[job->next < count ? job->next++ : count - 1];
    step->outcome = outcome;
    (void)snprintf(step->detail, sizeof(step->detail), "%s", detail);
    show_progress(job);
}

static void trial_keep_message(struct trial *trial, const char *line)
{
    for (uint32_t i = 0; i < trial->message_count; i++) {
        if (strncmp(trial->messages[i], line, TEXT_SIZE - 1) == 0)
            return;
    }
    if (line[0] && trial->message_count < MAX_MESSAGES)
        (void)snprintf(trial->messages[trial->message_count++], TEXT_SIZE, "%.*s", TEXT_SIZE - 1, line);
}

/* Returns whether the line was the worker's own, and not the driver's or the layer's. */
static bool job_hear(struct job *job, const char *line)
{
    size_t mark = strlen(WORKER_MARK);
    if (strncmp(line, WORKER_MARK, mark) != 0 || !line[mark]) {
        if (job->trial)
            trial_keep_message(job->trial, line);
        return false;
    }
    char *text;
    unsigned long number = strtoul(line + mark + 1, &text, 10);
    text += *text == ' ';
    struct survey *survey = job->survey;
    if (survey && line[mark] == WORKER_FACT && number < (unsigned long)MAX_GPUS * GPU_FACT_COUNT) {
        survey->gpu_count = (uint32_t)(number / GPU_FACT_COUNT) + 1;
        (void)snprintf(survey->gpus[survey->gpu_count - 1].facts[number % GPU_FACT_COUNT], TEXT_SIZE, "%s", text);
    } else if (survey && line[mark] == WORKER_GIVES_UP) {
        (void)snprintf(survey->problem, sizeof(survey->problem), "%s", text);
    } else if (job->trial && line[mark] == WORKER_TIMES) {
        job->trial->drawing_time = strtod(text, &text);
        job->trial->recording_time = strtod(text, NULL);
    } else if (job->trial && number < OUTCOME_COUNT) {
        job->is_hopeless = line[mark] == WORKER_GIVES_UP;
        job_record(job, (enum outcome)number, text);
    }
    return true;
}

/* Returns false if the worker fell silent. A driver's chatter does not count as a sign of life. */
static bool job_listen(struct job *job, const struct child *child)
{
    char bytes[512], line[2 * TEXT_SIZE] = "";
    size_t length = 0;
    double deadline = system_get_seconds() + job->timeout;
    while (system_get_seconds() < deadline) {
        int count = child_read(child, bytes, sizeof(bytes), 1);
        if (count == CHILD_ENDED)
            return true;
        for (int i = 0; i < count; i++) {
            if (bytes[i] == '\n') {
                line[length] = '\0';
                length = 0;
                if (job_hear(job, line))
                    deadline = system_get_seconds() + job->timeout;
            } else if (bytes[i] != '\r' && length + 1 < sizeof(line)) {
                line[length++] = bytes[i];
            }
        }
    }
    return false;
}

/* Returns OUTCOME_RIGHT if the worker ended by its own choice, and else says what became of it. */
static enum outcome job_run(struct job *job, char ending[TEXT_SIZE])
{
    char words[2 + MAX_SETTINGS][TEXT_SIZE];
    char *arguments[5 + MAX_SETTINGS] = {"heapshim-info", WORKER_OPTION, words[0], words[1]};
    (void)snprintf(words[0], TEXT_SIZE, job->confirms ? WORKER_CONFIRM : job->survey ? WORKER_SURVEY : "%u", job->gpu);
    (void)snprintf(words[1], TEXT_SIZE, "%u", job->next);
    for (uint32_t i = 0; job->settings[i].name; i++) {
        (void)snprintf(words[2 + i], TEXT_SIZE, "%s=%s", job->settings[i].name, job->settings[i].value);
        arguments[4 + i] = words[2 + i];
    }

    struct child child;
    if (!child_start(&child, worker_main, arguments)) {
        (void)snprintf(ending, TEXT_SIZE, "cannot start a process");
        return OUTCOME_NOT_RUN;
    }
    show_progress(job);
    bool answered = job_listen(job, &child);
    bool exited = child_finish(&child, answered ? job->timeout : 0, ending, TEXT_SIZE);
    if (!answered)
        (void)snprintf(ending, TEXT_SIZE, "no answer in %d s", job->timeout);
    return !answered ? OUTCOME_HUNG : exited ? OUTCOME_RIGHT : OUTCOME_CRASHED;
}

static void trial_run(struct trial *trial, const struct setting *settings, uint32_t gpu, int timeout)
{
    for (const struct check *check; (check = check_get(trial->step_count)) && trial->step_count < MAX_STEPS;)
        trial->steps[trial->step_count++].name = check->name;

    struct job job = {.settings = settings, .timeout = timeout, .trial = trial, .gpu = gpu};
    for (uint32_t lost = 0; job.next < trial->step_count && !job.is_hopeless; lost++) {
        if (lost == MAX_LOST_WORKERS || trial_count(trial, OUTCOME_HUNG) == MAX_HANGS)
            break;
        char ending[TEXT_SIZE];
        uint32_t first = job.next;
        enum outcome outcome = job_run(&job, ending);
        if (outcome != OUTCOME_RIGHT || job.next == first)
            job_record(&job, outcome == OUTCOME_RIGHT ? OUTCOME_CRASHED : outcome, ending);
    }
    job.next = trial->step_count;
    show_progress(&job);
}

static void survey_run(struct survey *survey, const struct setting *settings, int timeout)
{
    char ending[TEXT_SIZE];
    /* The first start of a driver can be slow. */
    struct job job = {.settings = settings, .timeout = 2 * timeout, .survey = survey};
    if ((job_run(&job, ending) != OUTCOME_RIGHT || !survey->gpu_count) && !survey->problem[0])
        (void)snprintf(survey->problem, sizeof(survey->problem), "listing the GPUs failed: %.500s", ending);
}

const struct gpu *supervisor_confirm_verdicts(uint32_t *count)
{
    static struct survey survey;
    char ending[TEXT_SIZE];
    job_run(&(struct job){.settings = configurations[0], .timeout = 15, .survey = &survey, .confirms = true}, ending);
    *count = survey.gpu_count;
    return survey.gpus;
}

/* A verdict without its reasons, which stand in parentheses. */
static void mode_from_verdict(char mode[TEXT_SIZE], const char *verdict)
{
    const char *reasons = strstr(verdict, " (");
    (void)snprintf(mode, TEXT_SIZE, "%.*s", (int)(reasons ? (size_t)(reasons - verdict) : strlen(verdict)), verdict);
}

/* Returns null if there is nothing new to try. */
static struct trial *trial_add(struct gpu_report *report, const struct gpu *configured, const struct setting *settings)
{
    struct trial *trial = &report->trials[report->trial_count];
    mode_from_verdict(trial->mode, configured->facts[GPU_VERDICT]);
    bool is_new = gpu_has_heaps(configured);
    for (uint32_t i = 0; i < report->trial_count; i++)
        is_new &= strcmp(report->trials[i].mode, trial->mode) != 0;
    if (!is_new)
        return NULL;
    memcpy(trial->settings, settings, sizeof(trial->settings));
    report->trial_count++;
    return trial;
}

void supervisor_test_gpus(struct report *report, int timeout)
{
    static struct survey surveys[MAX_TRIALS];
    report->tested = true;
    for (uint32_t i = 0; i < MAX_TRIALS && (i == 0 || surveys[0].gpu_count); i++) {
        survey_run(&surveys[i], configurations[i], timeout);
        if (!report->problem[0])
            memcpy(report->problem, surveys[i].problem, sizeof(report->problem));
    }

    report->gpu_count = surveys[0].gpu_count;
    uint32_t trials = 0;
    for (uint32_t gpu = 0; gpu < report->gpu_count; gpu++) {
        report->gpus[gpu].gpu = surveys[0].gpus[gpu];
        for (uint32_t i = 0; i < MAX_TRIALS; i++) {
            struct trial *trial = trial_add(&report->gpus[gpu], &surveys[i].gpus[gpu], configurations[i]);
            if (!trial)
                continue;
            (void)fprintf(stderr, "Testing GPU %u, %s\n", gpu, trial->mode);
            trial_run(trial, configurations[i], gpu, timeout);
            trials++;
        }
    }
    if (!trials && !report->problem[0])
        (void)snprintf(report->problem, sizeof(report->problem), "no GPU has heaps, so there is nothing to test");
}
