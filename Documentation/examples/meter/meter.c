// SPDX-License-Identifier: MIT
/* A level meter that follows a finger: meter [PERCENT] */

#include <err.h>
#include <stdlib.h>

#include <nhd-oled-panel.h>

#define BARS	16
#define WAIT_MS	5000

static __u32 colour(int bar, int percent)
{
	if (bar * 100 >= percent * BARS)
		return 0x222222;

	return bar < BARS * 3 / 4 ? 0x00ff00 : 0xff8800;
}

static void draw(struct nhd_oled *panel, int percent)
{
	for (int x = 0; x < panel->width; x++) {
		int bar = x * BARS / panel->width, is_gap = (x + 2) * BARS / panel->width != bar;
		int top = panel->height - panel->height * (bar + 1) / BARS;

		for (int y = top; y < panel->height; y++)
			panel->pixels[y * panel->width + x] = is_gap ? 0 : colour(bar, percent);
	}
	if (nhd_oled_show(panel))
		err(1, "cannot show a frame");
}

int main(int argc, char **argv)
{
	struct nhd_oled_touch touch;
	struct nhd_oled panel;
	char *end = "";
	long percent = argc > 1 ? strtol(argv[1], &end, 10) : 50;

	if (argc > 2 || *end || percent < 0 || percent > 100)
		errx(2, "usage: meter [PERCENT]");

	if (nhd_oled_open(&panel, NULL, WAIT_MS))
		err(1, "cannot open the panel");

	draw(&panel, percent);
	if (nhd_oled_open_touch(&panel, WAIT_MS)) {
		if (errno == ENODEV)
			return 0;
		err(1, "cannot open the sensor");
	}

	while (nhd_oled_read_touch(&panel, &touch, -1) > 0)
		draw(&panel, touch.x * 100 / (panel.width - 1));

	err(1, "cannot read the sensor");
}
