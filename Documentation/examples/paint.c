// SPDX-License-Identifier: GPL-2.0-only
/* Paint with a finger: paint /dev/nhd-oled/fb /dev/nhd-oled/touch */

#include <err.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include <linux/fb.h>
#include <linux/input.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

/* The sensor's range need not be that of the picture. */
static int scale(const struct input_absinfo *axis, int pixels)
{
	return (axis->value - axis->minimum) * pixels / (axis->maximum - axis->minimum + 1);
}

int main(int argc, char **argv)
{
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;
	struct input_absinfo x, y;
	struct input_event event;
	int fb, touch, down = 0;
	char *screen;

	if (argc != 3)
		errx(2, "usage: paint FRAMEBUFFER TOUCH");

	fb = open(argv[1], O_RDWR);
	if (fb < 0 || ioctl(fb, FBIOGET_VSCREENINFO, &var) || ioctl(fb, FBIOGET_FSCREENINFO, &fix))
		err(1, "%s", argv[1]);

	touch = open(argv[2], O_RDONLY);
	if (touch < 0 || ioctl(touch, EVIOCGABS(ABS_X), &x) || ioctl(touch, EVIOCGABS(ABS_Y), &y))
		err(1, "%s", argv[2]);

	screen = mmap(NULL, fix.smem_len, PROT_READ | PROT_WRITE, MAP_SHARED, fb, 0);
	if (screen == MAP_FAILED)
		err(1, "mmap");

	memset(screen, 0, fix.smem_len);
	while (read(touch, &event, sizeof(event)) == sizeof(event)) {
		int bytes = var.bits_per_pixel / 8;

		if (event.type == EV_ABS && event.code == ABS_X)
			x.value = event.value;
		else if (event.type == EV_ABS && event.code == ABS_Y)
			y.value = event.value;
		else if (event.type == EV_KEY && event.code == BTN_TOUCH)
			down = event.value;
		else if (event.type == EV_SYN && down)
			memset(screen + scale(&y, var.yres) * fix.line_length +
			       scale(&x, var.xres) * bytes, 0xff, bytes);
	}

	err(1, "%s", argv[2]);
}
