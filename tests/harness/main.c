/* Runs the cases that the arguments name ("group" or "group.case"; "-name" leaves one out), or all of them. */
#define _POSIX_C_SOURCE 200809L
#include "check.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <vulkan/vulkan_core.h>

#define CASE_SECONDS 180

static struct test_case *first_case, **last_case = &first_case;

void test_register(struct test_case *test)
{
    *last_case = test;
    last_case = &test->next;
}

/* Also makes the case the current one. */
static bool case_select(const struct test_case *test, char **arguments)
{
    snprintf(test_name, sizeof(test_name), "%s.%s", test->group, test->name);
    bool any_named = false, named = false;
    for (; *arguments; arguments++) {
        bool excludes = **arguments == '-';
        const char *name = *arguments + excludes;
        bool matches = strcmp(name, test->group) == 0 || strcmp(name, test_name) == 0;
        if (excludes && matches)
            return false;
        any_named |= !excludes;
        named |= matches;
    }
    return named || !any_named;
}

/* A name that matches nothing would let a list of cases go stale in silence. */
static const char *find_unknown_name(char **arguments)
{
    for (; *arguments; arguments++) {
        char *alone[] = {*arguments + (**arguments == '-'), NULL};
        const struct test_case *test = first_case;
        while (test && !case_select(test, alone))
            test = test->next;
        if (!test)
            return alone[0];
    }
    return NULL;
}

/* A process for each case keeps a crash, a changed variable or a leak from touching the others. */
static int case_run_in_child(const struct test_case *test)
{
    pid_t child = fork();
    if (child == 0) {
        /* A case that runs away must end by itself, and must not outlive the run. */
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        alarm(test_scale(CASE_SECONDS, 20 * CASE_SECONDS));
        test->run();
        exit(EXIT_SUCCESS);
    }
    int status = 0;
    CHECK(child > 0 && waitpid(child, &status, 0) == child);
    if (WIFEXITED(status))
        return WEXITSTATUS(status);
    printf("killed by signal: %s\n", strsignal(WTERMSIG(status)));
    return EXIT_FAILURE;
}

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

int main(int argc, char **argv)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    bool list = argc > 1 && strcmp(argv[1], "--list") == 0;
    bool in_process = argc > 1 && strcmp(argv[1], "--no-fork") == 0;
    const char *unknown = find_unknown_name(argv + 1 + (list || in_process));
    if (unknown) {
        fprintf(stderr, "No case is called %s. Usage: %s [--list | --no-fork] [[-]GROUP[.CASE]...]\n", unknown,
                argv[0]);
        return EXIT_FAILURE;
    }
    /* This makes the loader load the driver, once for all cases. */
    uint32_t extension_count;
    vkEnumerateInstanceExtensionProperties(NULL, &extension_count, NULL);

    unsigned selected = 0, failed = 0, skipped = 0;
    for (const struct test_case *test = first_case; test; test = test->next) {
        if (!case_select(test, argv + 1))
            continue;
        selected++;
        if (list) {
            puts(test_name);
            continue;
        }
        double start = seconds_now();
        int status = EXIT_SUCCESS;
        if (in_process)
            test->run();
        else
            status = case_run_in_child(test);
        if (status == EXIT_SKIPPED) {
            skipped++;
        } else {
            failed += status != EXIT_SUCCESS;
            printf("%s %s (%.2f s)\n", status == EXIT_SUCCESS ? "PASS" : "FAIL", test_name, seconds_now() - start);
        }
    }
    if (!selected)
        fprintf(stderr, "No case is left to run.\n");
    if (failed || !selected)
        return EXIT_FAILURE;
    return skipped == selected ? EXIT_SKIPPED : EXIT_SUCCESS;
}
