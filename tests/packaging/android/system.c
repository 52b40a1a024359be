/* Stands in for Android's libraries: properties are environment variables, and the log is standard output. */
#include <stdio.h>
#include <stdlib.h>

#include "android/log.h"
#include "sys/system_properties.h"

int __android_log_write(int priority, const char *tag, const char *text) /* NOLINT(bugprone-reserved-identifier) */
{
    return printf("log %d %s: %s", priority, tag, text);
}

int __system_property_get(const char *name, char *value) /* NOLINT(bugprone-reserved-identifier) */
{
    return snprintf(value, 92, "%s", getenv(name) ? getenv(name) : "");
}
