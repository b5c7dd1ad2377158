// SPDX-License-Identifier: MIT
/* Paint with a finger, below a line of smooth grey text. cairo draws both. */

#include <err.h>

#include <cairo.h>
#include <nhd-oled-panel.h>

#define WAIT_MS	5000

static void draw_title(cairo_t *cairo)
{
	cairo_font_options_t *options = cairo_font_options_create();

	/* The colour fringes that suit a monitor would be wrong on this glass. */
	cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
	cairo_set_font_options(cairo, options);
	cairo_font_options_destroy(options);

	cairo_set_font_size(cairo, 12);
	cairo_move_to(cairo, 2, 12);
	cairo_show_text(cairo, "Paint here");
}

/* Join two reports with a line, since a fast finger moves many pixels between them. */
static void draw_stroke(cairo_t *cairo, struct nhd_oled_touch from, struct nhd_oled_touch to)
{
	cairo_move_to(cairo, from.x + 0.5, from.y + 0.5);
	cairo_line_to(cairo, to.x + 0.5, to.y + 0.5);
	cairo_stroke(cairo);
}

int main(void)
{
	struct nhd_oled_touch now, last = {};
	cairo_surface_t *surface;
	struct nhd_oled panel;
	cairo_t *cairo;

	if (nhd_oled_open(&panel, NULL, WAIT_MS))
		err(1, "cannot open the panel");
	if (nhd_oled_open_touch(&panel, WAIT_MS))
		err(1, "cannot open the sensor");

	/* The panel's pixels are in one of cairo's formats, so it draws straight into them. */
	surface = cairo_image_surface_create_for_data((void *)panel.pixels, CAIRO_FORMAT_RGB24,
						      panel.width, panel.height, 4 * panel.width);
	cairo = cairo_create(surface);
	cairo_set_source_rgb(cairo, 1, 1, 1);
	cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
	draw_title(cairo);

	for (;; last = now) {
		cairo_surface_flush(surface);
		if (nhd_oled_show(&panel))
			err(1, "cannot show a frame");
		if (nhd_oled_read_touch(&panel, &now, -1) < 0)
			err(1, "cannot read the sensor");
		if (now.is_down)
			draw_stroke(cairo, last.is_down ? last : now, now);
	}
}
