// SPDX-License-Identifier: GPL-2.0-only
/* A level meter that follows a finger: meter [PERCENT] */

#include <err.h>
#include <stdlib.h>
#include <unistd.h>

#include <linux/input.h>
#include <sys/ioctl.h>

#include "panel.h"

#define BARS	16

static __u32 colour(int bar, int percent)
{
	if (bar * 100 >= percent * BARS)
		return 0x222222;

	return bar < BARS * 3 / 4 ? 0x00ff00 : 0xff8800;
}

static void draw(struct panel *panel, int percent)
{
	for (int x = 0; x < panel->width; x++) {
		int bar = x * BARS / panel->width, is_gap = (x + 2) * BARS / panel->width != bar;
		int top = panel->height - panel->height * (bar + 1) / BARS;

		for (int y = top; y < panel->height; y++)
			panel->pixels[y * panel->width + x] = is_gap ? 0 : colour(bar, percent);
	}
	panel_flush(panel);
}

int main(int argc, char **argv)
{
	struct input_event event;
	struct input_absinfo x;
	struct panel panel;
	char *end = "";
	long percent = argc > 1 ? strtol(argv[1], &end, 10) : 50;
	int touch;

	if (argc > 2 || *end || percent < 0 || percent > 100)
		errx(2, "usage: meter [PERCENT]");

	panel_open(&panel);
	touch = touch_open();
	draw(&panel, percent);
	if (touch < 0)
		return 0;

	while (read(touch, &event, sizeof(event)) == sizeof(event)) {
		if (event.type == EV_SYN && !ioctl(touch, EVIOCGABS(ABS_X), &x)) {
			percent = (x.value - x.minimum) * 100 / (x.maximum - x.minimum);
			draw(&panel, percent);
		}
	}

	err(1, "reading the sensor");
}
