/* SPDX-License-Identifier: MIT */
/*
 * A panel and its touch sensor, for C and C++. There is no library to link.
 *
 * Each function returns -1 and sets errno if it fails. A time-out is in
 * milliseconds, and -1 waits for ever. Names that start with nhd_oled__ are private.
 */

#ifndef NHD_OLED_PANEL_H
#define NHD_OLED_PANEL_H

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <linux/fb.h>
#include <linux/input.h>
#include <nhd-oled.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

/* For nhd_oled_set_light(): the brightness that the user has set */
#define NHD_OLED_USERS_LIGHT	(-1)

#define NHD_OLED__RETRY_MS	50

/**
 * struct nhd_oled - an open panel
 * @width: in pixels
 * @height: in pixels
 * @pixels: the picture to draw in, row after row, as 0xRRGGBB. It starts out black.
 * @fb: the framebuffer
 * @claim: takes the requests for light in <nhd-oled.h>
 * @touch: the sensor, for poll(), or -1 before nhd_oled_open_touch()
 * @axes: private
 * @is_down: private
 */
struct nhd_oled {
	int width, height;
	__u32 *pixels;
	int fb, claim, touch;
	struct input_absinfo axes[2];
	int is_down;
};

/* The first finger, in pixels of the picture. Once it has lifted, that is where it last was. */
struct nhd_oled_touch {
	int x, y, is_down;
};

/* Wait a moment for a device that is not there yet, or that udev has not yet given its group. */
static inline int nhd_oled__retry(int *timeout)
{
	int pause = *timeout < 0 || *timeout > NHD_OLED__RETRY_MS ? NHD_OLED__RETRY_MS : *timeout;

	if (!pause || (errno != ENOENT && errno != EACCES))
		return 0;
	if (*timeout > 0)
		*timeout -= pause;

	return !poll(NULL, 0, pause);
}

/* Open the device that has the name of the first match of a pattern, in a folder of /dev. */
static inline int nhd_oled__open_first(const char *pattern, const char *folder, int flags)
{
	char path[64] = "";
	glob_t found;
	int fd;

	if (!glob(pattern, 0, NULL, &found)) {
		snprintf(path, sizeof(path), "%s%s", folder, strrchr(found.gl_pathv[0], '/'));
		globfree(&found);
	}

	fd = open(path, flags);
	if (fd >= 0)
		fcntl(fd, F_SETFD, FD_CLOEXEC);

	return fd;
}

static inline int nhd_oled__open_fb(const char *name)
{
	char pattern[128];

	if (!name && !access("/run/udev", F_OK))
		return nhd_oled__open_first("/dev/nhd-oled/fb", "/dev/nhd-oled", O_RDWR);

	snprintf(pattern, sizeof(pattern), "/sys/bus/*/drivers/ssd13[2-9][0-9]/%s/graphics/fb*",
		 name ? name : "*");

	return nhd_oled__open_first(pattern, "/dev", O_RDWR);
}

/* Return a reference to a node of the device tree, or 0 if the file is missing. */
static inline __u32 nhd_oled__read_phandle(const char *path)
{
	int fd = open(path, O_RDONLY);
	__u32 phandle = 0;

	if (fd >= 0) {
		if (read(fd, &phandle, sizeof(phandle)) != sizeof(phandle))
			phandle = 0;
		close(fd);
	}

	return phandle;
}

/* Make a pattern for the event device of the sensor that the device tree puts on this panel. */
static inline int nhd_oled__find_sensor(const struct nhd_oled *panel, char *path, size_t size)
{
	__u32 own, named;
	struct stat node;
	glob_t sensors;
	int ret = -1;

	if (fstat(panel->fb, &node))
		return -1;

	snprintf(path, size, "/sys/class/graphics/fb%u/device/of_node/phandle",
		 minor(node.st_rdev));
	own = nhd_oled__read_phandle(path);

	if (!glob("/sys/bus/i2c/devices/*/of_node/newhaven,display", 0, NULL, &sensors)) {
		for (size_t i = 0; ret && i < sensors.gl_pathc; i++) {
			named = nhd_oled__read_phandle(sensors.gl_pathv[i]);
			*strstr(sensors.gl_pathv[i], "/of_node") = '\0';
			snprintf(path, size, "%s/input/input*/event*", sensors.gl_pathv[i]);
			ret = named == own ? 0 : -1;
		}
		globfree(&sensors);
	}
	errno = ENODEV;

	return ret;
}

/* Ask the kernel where the finger is, at the start and after events have been lost. */
static inline int nhd_oled__ask_touch(struct nhd_oled *panel)
{
	unsigned char keys[KEY_CNT / 8];

	if (ioctl(panel->touch, EVIOCGABS(ABS_X), &panel->axes[ABS_X]) < 0 ||
	    ioctl(panel->touch, EVIOCGABS(ABS_Y), &panel->axes[ABS_Y]) < 0 ||
	    ioctl(panel->touch, EVIOCGKEY(sizeof(keys)), keys) < 0)
		return -1;

	panel->is_down = keys[BTN_TOUCH / 8] >> BTN_TOUCH % 8 & 1;

	return 0;
}

static inline int nhd_oled__scale(const struct input_absinfo *axis, int pixels)
{
	return (axis->value - axis->minimum) * pixels / (axis->maximum - axis->minimum + 1);
}

/* Close the panel. Its last picture stays on the glass, at the user's brightness. */
static inline void nhd_oled_close(struct nhd_oled *panel)
{
	int error = errno;

	close(panel->touch);
	close(panel->claim);
	close(panel->fb);
	free(panel->pixels);
	errno = error;
}

/* Wait for a panel and open it. @name is one such as "spi0.0", or NULL for /dev/nhd-oled/fb. */
static inline int nhd_oled_open(struct nhd_oled *panel, const char *name, int timeout)
{
	struct fb_var_screeninfo var;

	memset(panel, 0, sizeof(*panel));
	panel->touch = -1;
	do
		panel->fb = nhd_oled__open_fb(name);
	while (panel->fb < 0 && nhd_oled__retry(&timeout));
	if (panel->fb < 0)
		return -1;

	panel->claim = ioctl(panel->fb, SSD13XX_IOCTL_CLAIM, 0);
	if (panel->claim >= 0 && !ioctl(panel->fb, FBIOGET_VSCREENINFO, &var)) {
		panel->width = var.xres;
		panel->height = var.yres;
		panel->pixels = (__u32 *)calloc(var.xres * var.yres, sizeof(*panel->pixels));
	}
	if (panel->pixels)
		return 0;

	nhd_oled_close(panel);

	return -1;
}

/* Copy the pixels to a page of the framebuffer's own depth and line length. */
static inline void nhd_oled__convert(const struct nhd_oled *panel, unsigned char *page,
				     size_t pitch, const struct fb_var_screeninfo *var)
{
	const __u32 *from = panel->pixels;

	page += var->xoffset * var->bits_per_pixel / 8;
	for (int y = 0; y < panel->height; y++, page += pitch, from += panel->width) {
		if (var->bits_per_pixel == 32) {
			memcpy(page, from, panel->width * sizeof(*from));
			continue;
		}
		for (int x = 0; x < panel->width; x++)
			((__u16 *)page)[x] = (from[x] >> 8 & 0xf800) | (from[x] >> 5 & 0x07e0) |
						(from[x] >> 3 & 0x001f);
	}
}

/*
 * Show the pixels. The driver sends only what has changed, and does so while the
 * program draws its next frame. To wait until it is on the glass, call fsync(@fb).
 */
static inline int nhd_oled_show(const struct nhd_oled *panel)
{
	struct ssd13xx_frame frame = { (uintptr_t)panel->pixels, 0, 0 };
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;
	unsigned char *page = NULL;
	int ret;

	if (ioctl(panel->fb, FBIOGET_VSCREENINFO, &var) ||
	    ioctl(panel->fb, FBIOGET_FSCREENINFO, &fix))
		return -1;

	frame.length = fix.line_length * panel->height;
	if (var.bits_per_pixel != 32 || var.xres_virtual != var.xres) {
		page = (unsigned char *)calloc(1, frame.length);
		if (!page)
			return -1;

		nhd_oled__convert(panel, page, fix.line_length, &var);
		frame.pixels = (uintptr_t)page;
	}

	ret = ioctl(panel->fb, SSD13XX_IOCTL_PUT_FRAME, &frame);
	free(page);

	return ret;
}

/* Ask for light from 0 to 256, or NHD_OLED_USERS_LIGHT. It lasts until the program ends. */
static inline int nhd_oled_set_light(const struct nhd_oled *panel, int level)
{
	if (level == NHD_OLED_USERS_LIGHT)
		return ioctl(panel->claim, SSD13XX_IOCTL_RESET_LEVEL, 0UL);

	return ioctl(panel->claim, SSD13XX_IOCTL_SET_LEVEL, (unsigned long)level);
}

/* Turn the panel off, or on again with the latest picture. Off lasts until the program ends. */
static inline int nhd_oled_set_dark(const struct nhd_oled *panel, int is_dark)
{
	return ioctl(panel->claim, SSD13XX_IOCTL_SET_BLANK, is_dark ? 1UL : 0UL);
}

/* Wait for the panel's sensor and open it. If the panel has none, fail at once with ENODEV. */
static inline int nhd_oled_open_touch(struct nhd_oled *panel, int timeout)
{
	char pattern[128];

	if (nhd_oled__find_sensor(panel, pattern, sizeof(pattern)))
		return -1;

	do
		panel->touch = nhd_oled__open_first(pattern, "/dev/input", O_RDONLY);
	while (panel->touch < 0 && nhd_oled__retry(&timeout));

	return panel->touch < 0 ? -1 : nhd_oled__ask_touch(panel);
}

/* Wait for the sensor's next report. Return 1 if there is one, and 0 after the time-out. */
static inline int nhd_oled_read_touch(struct nhd_oled *panel, struct nhd_oled_touch *touch,
				      int timeout)
{
	struct pollfd sensor = { panel->touch, POLLIN, 0 };
	struct input_event event;
	int ready;

	/* poll() would pass over a sensor that is not open, and read() refuses it. */
	ready = panel->touch < 0 ? 1 : poll(&sensor, 1, timeout);
	if (ready <= 0)
		return ready;

	do {
		if (read(panel->touch, &event, sizeof(event)) < 0)
			return -1;
		if (event.type == EV_ABS && event.code <= ABS_Y)
			panel->axes[event.code].value = event.value;
		if (event.type == EV_KEY && event.code == BTN_TOUCH)
			panel->is_down = event.value;
	} while (event.type != EV_SYN);

	if (event.code == SYN_DROPPED && nhd_oled__ask_touch(panel))
		return -1;

	touch->x = nhd_oled__scale(&panel->axes[ABS_X], panel->width);
	touch->y = nhd_oled__scale(&panel->axes[ABS_Y], panel->height);
	touch->is_down = panel->is_down;

	return 1;
}

#endif
