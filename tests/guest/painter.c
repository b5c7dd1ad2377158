// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: painter [NAME TIMEOUT [fill COLOUR | light LEVEL | dark 0|1 | stay]...]
 *
 * Uses <nhd-oled-panel.h> on the panel of that name, or with "-" the default one.
 * Unless told to stay, it then lights each pixel that a finger is reported on.
 */

#include <err.h>

#include <nhd-oled-panel.h>

static int obey(struct nhd_oled *panel, const char *word, int value)
{
	if (!strcmp(word, "light"))
		return nhd_oled_set_light(panel, value);
	if (!strcmp(word, "dark"))
		return nhd_oled_set_dark(panel, value);

	/* The first pixel stays black, to show where the picture starts. */
	for (int i = 1; i < panel->width * panel->height; i++)
		panel->pixels[i] = value;

	return nhd_oled_show(panel);
}

int main(int argc, char **argv)
{
	int timeout = argc > 2 ? atoi(argv[2]) : 5000;
	struct nhd_oled_touch touch;
	struct nhd_oled panel;

	if (nhd_oled_open(&panel, argc > 1 && strcmp(argv[1], "-") ? argv[1] : NULL, timeout))
		err(1, "open");

	for (int i = 3; i < argc; i += 2) {
		if (!strcmp(argv[i], "stay"))
			pause();
		else if (i + 1 == argc || obey(&panel, argv[i], strtol(argv[i + 1], NULL, 0)))
			err(1, "%s", argv[i]);
	}

	if (nhd_oled_open_touch(&panel, timeout))
		err(1, "sensor");

	while (!nhd_oled_show(&panel) && nhd_oled_read_touch(&panel, &touch, -1) > 0)
		if (touch.is_down)
			panel.pixels[touch.y * panel.width + touch.x] = 0xffffff;

	err(1, "touch");
}
