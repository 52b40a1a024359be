/* Declaring test cases, and checking results. A failed check or a skip ends the process: each case has its own. */
#ifndef HARNESS_CHECK_H
#define HARNESS_CHECK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define EXIT_SKIPPED 77

struct test_case {
    const char *group, *name;
    void (*run)(void);
    struct test_case *next;
};

void test_register(struct test_case *test);

/* Defines the case "group.name". The main function of heapshim_harness_main runs the groups or cases that it is given.
 */
#define TEST(group, name)                                                            \
    static void test_##group##_##name(void);                                         \
    __attribute__((constructor)) static void register_##group##_##name(void)         \
    {                                                                                \
        static struct test_case test = {#group, #name, test_##group##_##name, NULL}; \
        test_register(&test);                                                        \
    }                                                                                \
    static void test_##group##_##name(void)

/* The running case's name, for its verdict. */
extern char test_name[128];

__attribute__((format(printf, 3, 4))) _Noreturn void test_fail(const char *file, int line, const char *format, ...);
__attribute__((format(printf, 1, 2))) _Noreturn void test_skip(const char *format, ...);
/* Sets a line that is printed if the case fails later: a seed, or the step of a loop. */
__attribute__((format(printf, 1, 2))) void test_context(const char *format, ...);

/* True under a DRM shim, where nothing executes: work is recorded but not submitted, and EXPECT checks nothing. */
bool test_is_compile_only(void);
/* The name given to scripts/run, such as "new-direct". */
const char *test_configuration(void);
bool test_uses_layer(void);
/* Skips the case in configurations without the layer. */
void test_require_layer(void);
/* The same, for a case that the reference driver gets wrong. */
void test_skip_natively(const char *fault);
/* Returns `full` when HEAPSHIM_TEST_FULL is set, for soak tests. */
uint32_t test_scale(uint32_t quick, uint32_t full);
/* A generator that gives the same numbers everywhere: advances the state and returns a number below `bound`. */
uint32_t test_random(uint64_t *state, uint32_t bound);

#define FAIL(...) test_fail(__FILE__, __LINE__, __VA_ARGS__)

/* CHECK is for what the host can see by itself. */
#define CHECK(condition) ((condition) ? (void)0 : FAIL("%s is false", #condition))
#define CHECK_EQUAL(actual, expected) check_equal(__FILE__, __LINE__, #actual, (int64_t)(actual), (int64_t)(expected))
#define CHECK_BELOW(actual, limit) check_below(__FILE__, __LINE__, #actual, (int64_t)(actual), (int64_t)(limit))
#define CHECK_VK(call) check_success(__FILE__, __LINE__, #call, call)

/* EXPECT is for what the device wrote. */
#define EXPECT(condition) (test_is_compile_only() ? (void)0 : CHECK(condition))
#define EXPECT_EQUAL(actual, expected) (test_is_compile_only() ? (void)0 : CHECK_EQUAL(actual, expected))
#define EXPECT_ARRAY(words, expected, count) expect_words(__FILE__, __LINE__, #words, words, expected, count)
#define EXPECT_WORDS(words, ...) \
    EXPECT_ARRAY(words, ((const uint32_t[]){__VA_ARGS__}), COUNT_OF(((const uint32_t[]){__VA_ARGS__})))

void check_equal(const char *file, int line, const char *text, int64_t actual, int64_t expected);
void check_below(const char *file, int line, const char *text, int64_t actual, int64_t limit);
void expect_words(const char *file, int line, const char *text, const uint32_t *actual, const uint32_t *expected,
                  size_t count);

static inline void check_success(const char *file, int line, const char *text, int result)
{
    if (result != 0)
        test_fail(file, line, "%s gave VkResult %d", text, result);
}

#endif
