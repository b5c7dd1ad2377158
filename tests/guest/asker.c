// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: asker DEVICE [REQUEST VALUE | claim | user UID | stay]...
 *
 * A program of its own that makes requests of a framebuffer, in the order given.
 * After "claim" they go to a claim's descriptor. "stay" waits to be killed.
 */

#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <sys/ioctl.h>

#define CLAIM	0x46c6

int main(int argc, char **argv)
{
	int fd = argc > 1 ? open(argv[1], O_RDWR) : -1;

	for (char **word = argv + 2; fd >= 0 && *word; word++) {
		if (!strcmp(*word, "claim")) {
			fd = ioctl(fd, CLAIM, 0);
		} else if (!strcmp(*word, "stay")) {
			pause();
		} else if (!word[1]) {
			errx(2, "%s needs a value", *word);
		} else if (!strcmp(*word, "user")) {
			if (setuid(atoi(*++word)))
				err(1, "cannot become user %s", *word);
		} else {
			if (ioctl(fd, atoi(word[0]), atoi(word[1])))
				err(1, "request %s", *word);
			word++;
		}
	}
	if (fd < 0)
		err(1, "cannot open or claim the framebuffer");

	return 0;
}
