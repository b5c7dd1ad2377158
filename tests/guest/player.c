// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: player DEVICE FILE FRAME_BYTES HZ
 *
 * Repaints a framebuffer through mmap with each frame of a file, at a steady
 * rate, and then prints the time of each frame's first store in nanoseconds.
 */

#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <sys/mman.h>

#define NS	1000000000LL

static long long now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);

	return time.tv_sec * NS + time.tv_nsec;
}

int main(int argc, char **argv)
{
	long long start, *stores;
	size_t size, count;
	char *screen, *film;
	int file;

	if (argc != 5)
		errx(2, "usage: player DEVICE FILE FRAME_BYTES HZ");

	file = open(argv[2], O_RDONLY);
	size = atoi(argv[3]);
	count = lseek(file, 0, SEEK_END) / size;
	film = mmap(NULL, count * size, PROT_READ, MAP_SHARED | MAP_POPULATE, file, 0);
	screen = mmap(NULL, size, PROT_WRITE, MAP_SHARED, open(argv[1], O_RDWR), 0);
	stores = calloc(count, sizeof(*stores));
	if (film == MAP_FAILED || screen == MAP_FAILED || !stores)
		err(1, "cannot map %s and %s", argv[1], argv[2]);

	start = now();
	for (size_t i = 0; i < count; i++) {
		long long next = start + (i + 1) * NS / atoi(argv[4]);
		struct timespec until = { next / NS, next % NS };

		stores[i] = now();
		memcpy(screen, film + i * size, size);
		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
	}

	sleep(1);
	for (size_t i = 0; i < count; i++)
		printf("%lld\n", stores[i]);

	return 0;
}
