/* Stands in for the NDK's header. */
int __system_property_get(const char *name, char *value); /* NOLINT(bugprone-reserved-identifier) */
