// SPDX-License-Identifier: GPL-2.0-only
/* Reading and checking the device tree's description of the picture */

#include <linux/device.h>
#include <linux/property.h>

#include "config.h"
#include "glass.h"
#include "panel.h"
#include "property.h"

#define SSD13XX_REFRESH_S	60
#define SSD13XX_MAX_REFRESH_S	86400

static const char *const ssd13xx_setting_names[SSD13XX_SETTINGS] = {
	[SSD13XX_CONTRAST] = "newhaven,contrast",
	[SSD13XX_CONTRAST_A] = "newhaven,contrast-a",
	[SSD13XX_CONTRAST_B] = "newhaven,contrast-b",
	[SSD13XX_CONTRAST_C] = "newhaven,contrast-c",
	[SSD13XX_CLOCK_DIVIDER] = "newhaven,clock-divider",
	[SSD13XX_OSCILLATOR] = "newhaven,oscillator",
	[SSD13XX_PHASE1] = "newhaven,phase1-period",
	[SSD13XX_PHASE2] = "newhaven,phase2-period",
	[SSD13XX_PRECHARGE_VOLTAGE] = "newhaven,precharge-level",
	[SSD13XX_SECOND_PRECHARGE] = "newhaven,second-precharge-period",
	[SSD13XX_VCOMH] = "newhaven,vcomh-level",
};

static int ssd13xx_read_depth(struct ssd13xx_config *config, struct device *dev)
{
	int ret, bpp = 32;

	ret = ssd13xx_read_number(dev, "newhaven,bits-per-pixel", INT_MIN, INT_MAX, &bpp);
	if (ret)
		return ret;

	if (bpp != 16 && bpp != 32)
		return dev_err_probe(dev, -EINVAL,
				     "newhaven,bits-per-pixel is %d, but must be 16 or 32\n", bpp);

	config->bpp = bpp;
	config->layout.cell = config->panel.cell;
	if (config->panel.cell != SSD13XX_CELL_262K)
		return ssd13xx_refuse(dev, "newhaven,65k");

	if (bpp == 16 || device_property_read_bool(dev, "newhaven,65k"))
		config->layout.cell = SSD13XX_CELL_65K;

	return 0;
}

static int ssd13xx_read_layout(struct ssd13xx_config *config, struct device *dev)
{
	struct ssd13xx_layout *layout = &config->layout;
	int ret, angle = 0;

	ret = ssd13xx_read_number(dev, "rotation", INT_MIN, INT_MAX, &angle);
	if (ret)
		return ret;

	if (angle != 0 && angle != 90 && angle != 180 && angle != 270)
		return dev_err_probe(dev, -EINVAL,
				     "rotation is %d, but must be 0, 90, 180 or 270\n", angle);

	layout->width = config->panel.width;
	layout->height = config->panel.height;
	layout->transpose = angle == 90 || angle == 270;
	layout->mirror_x = angle == 180 || angle == 270;
	layout->mirror_y = angle == 90 || angle == 180;
	layout->mirror_x ^= device_property_read_bool(dev, "newhaven,flip-x");
	layout->mirror_y ^= device_property_read_bool(dev, "newhaven,flip-y");
	layout->bgr = device_property_read_bool(dev, "newhaven,bgr");
	layout->dither = device_property_read_bool(dev, "newhaven,dither");

	return 0;
}

/* Positive offsets move the picture right and down on the unrotated glass. */
static int ssd13xx_read_offsets(struct ssd13xx_config *config, struct device *dev)
{
	struct ssd13xx_panel *panel = &config->panel;
	int cell = ssd13xx_cell_pixels(config->layout.cell);
	int left = panel->first_column * cell;
	int right = (panel->chip->ram_columns - ssd13xx_columns(&config->layout)) * cell - left;
	int ring = panel->chip->ram_rows;
	int ret, x = 0, y = 0;

	ret = ssd13xx_read_number(dev, "newhaven,x-offset", -left, right, &x);
	if (ret)
		return ret;

	if (x % cell)
		return dev_err_probe(dev, -EINVAL,
				     "newhaven,x-offset is %d, but must be a multiple of %d\n",
				     x, cell);

	ret = ssd13xx_read_number(dev, "newhaven,y-offset", 1 - ring, ring - 1, &y);
	if (ret)
		return ret;

	panel->first_column = (left + x) / cell;
	panel->display_offset = (panel->display_offset + ring - y) % ring;

	return 0;
}

static int ssd13xx_read_settings(struct ssd13xx_config *config, struct device *dev)
{
	for (unsigned int i = 0; i < SSD13XX_SETTINGS; i++) {
		const struct ssd13xx_range *range = &config->panel.chip->settings[i];
		const char *name = ssd13xx_setting_names[i];
		int ret, value = config->panel.settings[i];

		if (!value && !config->panel.has_all_settings)
			value = range->initial;

		ret = range->max ? ssd13xx_read_number(dev, name, range->min, range->max, &value) :
				   ssd13xx_refuse(dev, name);
		if (ret)
			return ret;

		if (!ssd13xx_in_range(range, value))
			return dev_err_probe(dev, -EINVAL,
					     "%s is %d, but must be a multiple of %d\n", name,
					     value, range->unused_bits + 1);

		config->panel.settings[i] = value;
	}

	if (!config->panel.chip->internal_iref)
		return ssd13xx_refuse(dev, "newhaven,external-iref");

	config->external_iref = device_property_read_bool(dev, "newhaven,external-iref");

	return 0;
}

int ssd13xx_read_config(struct ssd13xx_config *config, struct device *dev)
{
	int ret;

	config->srgb = device_property_read_bool(dev, "newhaven,srgb");
	config->no_scroll = device_property_read_bool(dev, "newhaven,no-scroll") ||
			    (config->panel.chip->scroll_is_untried &&
			     !device_property_read_bool(dev, "newhaven,scroll"));
	config->keep_lit = device_property_read_bool(dev, "newhaven,keep-lit");
	config->refresh = SSD13XX_REFRESH_S;
	config->master = SSD13XX_MAX_MASTER;

	ret = ssd13xx_read_number(dev, "newhaven,refresh-sec", 0, SSD13XX_MAX_REFRESH_S,
				  &config->refresh);
	if (ret)
		return ret;

	ret = ssd13xx_read_glass(&config->panel, dev);
	if (ret)
		return ret;

	ret = ssd13xx_read_depth(config, dev);
	if (ret)
		return ret;

	ret = ssd13xx_read_layout(config, dev);
	if (ret)
		return ret;

	ret = ssd13xx_read_offsets(config, dev);
	if (ret)
		return ret;

	return ssd13xx_read_settings(config, dev);
}
