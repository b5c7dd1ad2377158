// SPDX-License-Identifier: GPL-2.0-only
/* Completing a row of a chip's table from the device tree's description of the glass */

#include <linux/device.h>
#include <linux/property.h>

#include "glass.h"
#include "panel.h"
#include "property.h"

#define SSD13XX_MAX_MM	1000

static const char *const ssd13xx_bonding_names[SSD13XX_BONDINGS] = {
	[SSD13XX_REVERSE_COLUMNS] = "newhaven,reverse-columns",
	[SSD13XX_REVERSE_NIBBLES] = "newhaven,reverse-nibbles",
	[SSD13XX_REVERSE_SCAN] = "newhaven,reverse-scan",
	[SSD13XX_COM_SPLIT] = "newhaven,com-split",
	[SSD13XX_DUAL_COM] = "newhaven,dual-com",
};

static void ssd13xx_set_bonding(struct ssd13xx_panel *panel, enum ssd13xx_bonding way, bool set)
{
	u16 bits = panel->chip->bondings[way];

	panel->remap = set ? panel->remap | bits : panel->remap & ~bits;
}

static int ssd13xx_spare_columns(const struct ssd13xx_panel *panel)
{
	return panel->chip->ram_columns -
	       DIV_ROUND_UP(panel->width, ssd13xx_cell_pixels(panel->cell));
}

/* The most lines that can be scanned. Dual COM halves them, as it drives each from two pins. */
static int ssd13xx_most_lines(const struct ssd13xx_panel *panel)
{
	return panel->chip->ram_rows / (ssd13xx_is_bonded(panel, SSD13XX_DUAL_COM) ? 2 : 1);
}

static int ssd13xx_read_segments(struct ssd13xx_panel *panel, struct device *dev)
{
	int ret, segments = panel->cell == SSD13XX_CELL_GREY_BYTES ? 2 : 1;

	if (!panel->chip->has_double_segments)
		return ssd13xx_refuse(dev, "newhaven,segments-per-pixel");

	ret = ssd13xx_read_number(dev, "newhaven,segments-per-pixel", 1, 2, &segments);
	panel->cell = segments == 2 ? SSD13XX_CELL_GREY_BYTES : SSD13XX_CELL_GREY_NIBBLES;

	return ret;
}

static int ssd13xx_read_size(struct ssd13xx_panel *panel, struct device *dev)
{
	struct fwnode_handle *timing = device_get_named_child_node(dev, "panel-timing");
	int ret, widest = panel->chip->ram_columns * ssd13xx_cell_pixels(panel->cell);

	ret = ssd13xx_read_node_number(dev, timing, "hactive", 1, widest, &panel->width);
	if (!ret)
		ret = ssd13xx_read_node_number(dev, timing, "vactive", 1, panel->chip->ram_rows,
					       &panel->height);
	fwnode_handle_put(timing);
	if (ret)
		return ret;

	ret = ssd13xx_read_number(dev, "width-mm", 0, SSD13XX_MAX_MM, &panel->width_mm);
	if (ret)
		return ret;

	return ssd13xx_read_number(dev, "height-mm", 0, SSD13XX_MAX_MM, &panel->height_mm);
}

/* Put the glass in the middle of the segments with a scanned line for each row, as most is. */
static void ssd13xx_assume_bonding(struct ssd13xx_panel *panel)
{
	const struct ssd13xx_chip *chip = panel->chip;

	panel->first_column = ssd13xx_spare_columns(panel) / 2;
	panel->multiplex = max3(panel->multiplex, panel->height, (int)chip->min_multiplex);
	if (chip->glass_ends_at_last_com)
		panel->display_offset = chip->ram_rows - panel->multiplex;
	if (panel->multiplex > ssd13xx_most_lines(panel)) {
		ssd13xx_set_bonding(panel, SSD13XX_DUAL_COM, false);
		ssd13xx_set_bonding(panel, SSD13XX_COM_SPLIT, true);
	}
}

static int ssd13xx_read_remap(struct ssd13xx_panel *panel, struct device *dev)
{
	for (unsigned int way = 0; way < SSD13XX_BONDINGS; way++) {
		const char *name = ssd13xx_bonding_names[way];
		int ret, set = ssd13xx_is_bonded(panel, way);

		if (panel->chip->bondings[way])
			ret = ssd13xx_read_number(dev, name, 0, 1, &set);
		else
			ret = ssd13xx_refuse(dev, name);
		if (ret)
			return ret;

		ssd13xx_set_bonding(panel, way, set);
	}

	if (ssd13xx_is_bonded(panel, SSD13XX_DUAL_COM) &&
	    (ssd13xx_is_bonded(panel, SSD13XX_COM_SPLIT) ||
	     panel->height > ssd13xx_most_lines(panel)))
		return dev_err_probe(dev, -EINVAL,
				     "newhaven,dual-com must be 0 with com-split or above %d rows\n",
				     ssd13xx_most_lines(panel));

	return 0;
}

/*
 * Within these ranges the glass's rows are consecutive lines of the scan. The
 * start line picks RAM rows for lines before the offset and the COM options
 * pick pins for them, and wraps at the end of RAM at any multiplex ratio. So it
 * can scroll every such glass.
 */
static int ssd13xx_read_bonding(struct ssd13xx_panel *panel, struct device *dev)
{
	const struct ssd13xx_chip *chip = panel->chip;
	int ret;

	ret = ssd13xx_read_number(dev, "newhaven,first-column", 0, ssd13xx_spare_columns(panel),
				  &panel->first_column);
	if (ret)
		return ret;

	ret = ssd13xx_read_number(dev, "newhaven,multiplex",
				  max_t(int, panel->height, chip->min_multiplex),
				  ssd13xx_most_lines(panel), &panel->multiplex);
	if (ret)
		return ret;

	ret = ssd13xx_read_number(dev, "newhaven,display-offset", 0, chip->ram_rows - 1,
				  &panel->display_offset);
	if (ret)
		return ret;

	return ssd13xx_read_number(dev, "newhaven,top-line", 0, panel->multiplex - panel->height,
				   &panel->top_line);
}

static int ssd13xx_read_supply_switch(struct ssd13xx_panel *panel, struct device *dev)
{
	const char *name = "newhaven,supply-switch";

	if (!panel->chip->gpios)
		return ssd13xx_refuse(dev, name);

	panel->has_supply_switch |= device_property_present(dev, name);

	return ssd13xx_read_number(dev, name, 0, panel->chip->gpios - 1, &panel->supply_switch);
}

int ssd13xx_read_glass(struct ssd13xx_panel *panel, struct device *dev)
{
	bool is_known = panel->width;
	int ret;

	ret = ssd13xx_read_segments(panel, dev);
	if (ret)
		return ret;

	ret = ssd13xx_read_size(panel, dev);
	if (ret)
		return ret;

	if (!is_known)
		ssd13xx_assume_bonding(panel);

	ret = ssd13xx_read_remap(panel, dev);
	if (ret)
		return ret;

	ret = ssd13xx_read_bonding(panel, dev);
	if (ret)
		return ret;

	return ssd13xx_read_supply_switch(panel, dev);
}
