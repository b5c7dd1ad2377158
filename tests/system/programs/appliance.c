// SPDX-License-Identifier: GPL-2.0-only
/*
 * Print the edges of GPIO 5, 6, 20 and 21, and the events of the devices that the arguments name.
 * Meanwhile flash the whole panel as fast as it goes.
 */

#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include <linux/gpio.h>
#include <linux/input.h>
#include <sys/ioctl.h>

static int open_or_exit(const char *path, int flags)
{
	int fd = open(path, flags);

	if (fd < 0)
		err(1, "%s", path);

	return fd;
}

static void flash(void)
{
	static char frame[128 * 64 * 4];
	int fb = open_or_exit("/dev/nhd-oled/fb", O_WRONLY);

	for (int level = 0x44;; level ^= 0x88) {
		memset(frame, level, sizeof(frame));
		if (pwrite(fb, frame, sizeof(frame), 0) < 0 || fsync(fb))
			err(1, "the panel");
	}
}

static int request_edges(void)
{
	struct gpio_v2_line_request request = {
		.offsets = { 5, 6, 20, 21 },
		.num_lines = 4,
		.config.flags = GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_BIAS_PULL_UP |
				GPIO_V2_LINE_FLAG_EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING,
	};

	if (ioctl(open_or_exit("/dev/gpiochip0", O_RDWR), GPIO_V2_GET_LINE_IOCTL, &request))
		err(1, "gpiochip0");

	return request.fd;
}

static void print_edge(int fd)
{
	struct gpio_v2_line_event edge;

	if (read(fd, &edge, sizeof(edge)) > 0)
		printf("%u%c\n", edge.offset,
		       edge.id == GPIO_V2_LINE_EVENT_RISING_EDGE ? '+' : '-');
}

static void print_event(int fd)
{
	struct input_event event;

	if (read(fd, &event, sizeof(event)) <= 0)
		return;

	if (event.type == EV_KEY && event.code != BTN_TOUCH)
		printf("key%d=%d\n", event.code, event.value);
	else if (event.type == EV_REL)
		printf("turn=%d\n", event.value);
	else if (event.type == EV_MSC)
		printf("gesture=%x\n", event.value);
}

int main(int count, char **paths)
{
	struct pollfd files[count];

	for (int i = 0; i < count; i++) {
		files[i].fd = i ? open_or_exit(paths[i], O_RDONLY) : request_edges();
		files[i].events = POLLIN;
	}

	if (!fork())
		flash();

	while (poll(files, count, -1) > 0)
		for (int i = 0; i < count; i++)
			if (files[i].revents)
				(i ? print_event : print_edge)(files[i].fd);

	return 1;
}
