/* SPDX-License-Identifier: GPL-2.0-only */
/* The first panel and its touch sensor. Any failure ends the program with a message. */

#ifndef PANEL_H
#define PANEL_H

#include <linux/types.h>

struct panel {
	int fd, width, height;
	__u32 *pixels;	/* 0xRRGGBB, row after row */
};

void panel_open(struct panel *panel);
void panel_flush(const struct panel *panel);

/* Return the sensor's event device, or -1 if there is none. */
int touch_open(void);

#endif
