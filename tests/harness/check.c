#include "check.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

char test_name[128] = "program";
static char context[256];

/* Leaves without the exit handlers: the device is still alive, and a leak check would hide the real message. */
static _Noreturn void end_case(int status)
{
    if (status != EXIT_SKIPPED && context[0])
        printf(" [%s]", context);
    printf("\n");
    fflush(stdout);
    _Exit(status);
}

void test_fail(const char *file, int line, const char *format, ...)
{
    printf("%s:%d: ", file, line);
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    end_case(EXIT_FAILURE);
}

void test_skip(const char *format, ...)
{
    printf("SKIP %s: ", test_name);
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    end_case(EXIT_SKIPPED);
}

void test_context(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof(context), format, arguments);
    va_end(arguments);
}

bool test_is_compile_only(void)
{
    return getenv("HEAPSHIM_TEST_COMPILE_ONLY") != NULL;
}

const char *test_configuration(void)
{
    const char *name = getenv("HEAPSHIM_TEST_CONFIGURATION");
    return name ? name : "";
}

bool test_uses_layer(void)
{
    return getenv("HEAPSHIM_ENABLE") != NULL;
}

void test_require_layer(void)
{
    test_skip_natively("it is about the layer itself, which this configuration leaves out");
}

void test_skip_natively(const char *fault)
{
    if (!test_uses_layer())
        test_skip("%s", fault);
}

uint32_t test_scale(uint32_t quick, uint32_t full)
{
    return getenv("HEAPSHIM_TEST_FULL") ? full : quick;
}

uint32_t test_random(uint64_t *state, uint32_t bound)
{
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(((*state >> 32) * bound) >> 32);
}

void check_equal(const char *file, int line, const char *text, int64_t actual, int64_t expected)
{
    if (actual != expected)
        test_fail(file, line, "%s is %" PRId64 " (0x%" PRIx64 "), not %" PRId64 " (0x%" PRIx64 ")", text, actual,
                  (uint64_t)actual, expected, (uint64_t)expected);
}

void check_below(const char *file, int line, const char *text, int64_t actual, int64_t limit)
{
    if (actual >= limit)
        test_fail(file, line, "%s is %" PRId64 ", not below %" PRId64, text, actual, limit);
}

void expect_words(const char *file, int line, const char *text, const uint32_t *actual, const uint32_t *expected,
                  size_t count)
{
    if (test_is_compile_only())
        return;
    size_t wrong = 0;
    for (size_t i = 0; i < count; i++) {
        if (actual[i] != expected[i] && wrong++ < 16)
            printf("    word %zu is 0x%x (%u), not 0x%x (%u)\n", i, actual[i], actual[i], expected[i], expected[i]);
    }
    if (wrong)
        test_fail(file, line, "%zu of the %zu words of %s are wrong", wrong, count, text);
}
