/* The process that uses Vulkan for the supervisor. Its arguments are WORKER_OPTION; a GPU's number or WORKER_SURVEY;
 * the first check's number; and settings as NAME=VALUE. */
#ifndef SELF_TEST_WORKER_H
#define SELF_TEST_WORKER_H

#include "report.h"
#include "text.h"

#define WORKER_OPTION "--worker"
#define WORKER_SURVEY "survey"
#define WORKER_CONFIRM "confirm" /* a survey that creates devices */

/* It answers in lines: this mark, one of the letters below, a number, a space and a text. */
#define WORKER_MARK "#heapshim-info "

enum worker_line {
    WORKER_FACT = 'f',     /* the number is the GPU's times GPU_FACT_COUNT, plus the fact's */
    WORKER_OUTCOME = 'o',  /* of the next check */
    WORKER_GIVES_UP = 'g', /* the same, where the remaining checks would fare no better */
    WORKER_TIMES = 't',    /* the text has those of drawing and of recording */
};

int worker_main(int count, char **arguments);

void worker_say(enum worker_line line, uint32_t number, const char *format, ...) TEXT_PRINTF(3, 4);

/* Ends the process if the call failed. The supervisor starts another for the next check. */
#define MUST(call) worker_require(call, #call)
void worker_require(VkResult result, const char *call);

#endif
