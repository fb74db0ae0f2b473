// Preloaded into Linux's conf, this keeps the output of each $(shell,...) in the directory $PROBE_ANSWERS. The compiler
// probes are three quarters of conf's time, and are the same for all of an architecture's hundreds of cases.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

FILE *popen(const char *command, const char *mode)
{
	FILE *(*real_popen)(const char *, const char *) = dlsym(RTLD_NEXT, "popen");
	unsigned long long hash = 14695981039346656037ULL;
	char path[4096];

	for (const char *c = command; *c; c++)
		hash = (hash ^ (unsigned char)*c) * 1099511628211ULL;
	snprintf(path, sizeof(path), "%s/%llx", getenv("PROBE_ANSWERS"), hash);

	if (access(path, F_OK) != 0) {
		FILE *from = real_popen(command, mode), *to = fopen(path, "w");

		for (int c; (c = getc(from)) != EOF;)
			putc(c, to);
		pclose(from);
		fclose(to);
	}
	// glibc's pclose closes any stream.
	return fopen(path, "r");
}
