// SPDX-License-Identifier: GPL-2.0-only
/* All that is left of a driver for spidev. It needs no udev. */

#include <err.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <linux/fb.h>
#include <nhd-oled.h>
#include <sys/ioctl.h>

#include "panel.h"

static int reads_like(const char *file, const char *pattern)
{
	FILE *stream = fopen(file, "re");
	char text[64];
	int found;

	if (!stream)
		return 0;

	found = fgets(text, sizeof(text), stream) && !fnmatch(pattern, text, 0);
	fclose(stream);

	return found;
}

/* A device's number depends on the order of probing, so go by its name in sysfs. */
static int open_named(const char *pattern, const char *name, const char *folder, int flags)
{
	char node[32], path[64];
	glob_t files;
	int fd = -1;

	if (glob(pattern, 0, NULL, &files))
		return -1;

	for (size_t i = 0; fd < 0 && i < files.gl_pathc; i++) {
		if (!reads_like(files.gl_pathv[i], name) ||
		    sscanf(files.gl_pathv[i], "/sys/class/%*[^/]/%31[^/]", node) != 1)
			continue;

		snprintf(path, sizeof(path), "%s/%s", folder, node);
		fd = open(path, flags | O_CLOEXEC);
		if (fd < 0)
			err(1, "%s", path);
	}
	globfree(&files);

	return fd;
}

void panel_open(struct panel *panel)
{
	struct fb_var_screeninfo var;

	/* The kernel's own driver for monochrome glass is called ssd130x. */
	panel->fd = open_named("/sys/class/graphics/fb*/name", "ssd13[!0]*", "/dev", O_RDWR);
	if (panel->fd < 0)
		errx(1, "there is no panel");
	if (ioctl(panel->fd, FBIOGET_VSCREENINFO, &var))
		err(1, "reading the size");

	/* The overlay or an earlier program may have chosen another depth or page. */
	var.bits_per_pixel = 32;
	var.xres_virtual = var.xres;
	var.yres_virtual = var.yres;
	var.xoffset = 0;
	var.yoffset = 0;
	if (ioctl(panel->fd, FBIOPUT_VSCREENINFO, &var) ||
	    ioctl(panel->fd, SSD13XX_IOCTL_SET_BLANK, 0))
		err(1, "setting up the panel");

	panel->width = var.xres;
	panel->height = var.yres;
	panel->pixels = calloc(var.xres * var.yres, sizeof(*panel->pixels));
	if (!panel->pixels)
		err(1, "calloc");
}

/* The driver finds what has changed, and sends only that. */
void panel_flush(const struct panel *panel)
{
	ssize_t length = panel->width * panel->height * sizeof(*panel->pixels);

	if (pwrite(panel->fd, panel->pixels, length, 0) != length || fsync(panel->fd))
		err(1, "showing a frame");
}

int touch_open(void)
{
	return open_named("/sys/class/input/event*/device/name", "Newhaven FT5426*", "/dev/input",
			  O_RDONLY);
}
