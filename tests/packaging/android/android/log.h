/* Stands in for the NDK's header. */
#define ANDROID_LOG_WARN 5
int __android_log_write(int priority, const char *tag, const char *text); /* NOLINT(bugprone-reserved-identifier) */
