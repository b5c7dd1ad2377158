// SPDX-License-Identifier: GPL-2.0-only
/* Carrying out a plan on the bus, and keeping the shadow and the counters in step */

#include <linux/debugfs.h>
#include <linux/export.h>
#include <linux/string.h>
#include <linux/vmalloc.h>

#include <drm/drm_file.h>
#include <drm/drm_managed.h>

#include "ssd13xx_device.h"

/* Half of the largest frame. A second window for the rest adds 0.2 % to its bus time. */
#define SSD13XX_TX_BYTES	30720U

/* Send a command with the first @length bytes of the transmit buffer. */
static int ssd13xx_transmit(struct ssd13xx *ssd, u8 command, size_t length)
{
	ssd->counters.bytes += 1 + length;

	return ssd->bus->write(ssd->bus, command, ssd->tx, length);
}

/**
 * ssd13xx_write - send a command
 * @ssd: the panel, which is locked
 * @command: the command byte
 * @parameters: in any kind of memory
 * @length: the number of parameters, which may be 0
 *
 * Return: 0, or the bus's error.
 */
int ssd13xx_write(struct ssd13xx *ssd, u8 command, const u8 *parameters, size_t length)
{
	if (length)
		memcpy(ssd->tx, parameters, length);

	return ssd13xx_transmit(ssd, command, length);
}
EXPORT_SYMBOL_GPL(ssd13xx_write);

/* Show RAM row @start at the top of the glass. */
int ssd13xx_write_start_line(struct ssd13xx *ssd, unsigned int start)
{
	u8 line = (start + ssd->shadow.ring - ssd->panel->top_line) % ssd->shadow.ring;

	ssd->shadow.start = start;

	return ssd13xx_write(ssd, SSD13XX_SET_START_LINE, &line, 1);
}

static int ssd13xx_write_range(struct ssd13xx *ssd, u8 command, u8 first, u8 count)
{
	const u8 range[] = { first, first + count - 1 };

	return ssd13xx_write(ssd, command, range, sizeof(range));
}

/* Only setting columns and rows moves the RAM pointer, so every window sends both. */
static int ssd13xx_write_window(struct ssd13xx *ssd, unsigned int start, struct ssd13xx_window at)
{
	struct ssd13xx_shadow *shadow = &ssd->shadow;
	unsigned int top = ssd13xx_ram_row(shadow, start, at.y1);
	unsigned int length = (at.x2 - at.x1) * shadow->cell_bytes;
	unsigned int left = at.x1 * shadow->cell_bytes;
	unsigned int pitch = ssd13xx_pitch(shadow);
	unsigned int rows = at.y2 - at.y1;
	int ret;

	ret = ssd13xx_write_range(ssd, SSD13XX_SET_COLUMNS, ssd->config.first_column + at.x1,
				  at.x2 - at.x1);
	if (ret)
		return ret;

	ret = ssd13xx_write_range(ssd, SSD13XX_SET_ROWS, top, rows);
	if (ret)
		return ret;

	for (unsigned int i = 0; i < rows; i++) {
		const u8 *cells = ssd->frame + (at.y1 + i) * pitch + left;

		memcpy(ssd->tx + i * length, cells, length);
		memcpy(shadow->cells + (top + i) * pitch + left, cells, length);
	}

	ssd->counters.windows++;

	return ssd13xx_transmit(ssd, SSD13XX_WRITE_RAM, rows * length);
}

/* Send a window, as two if it does not fit in the transmit buffer. */
static int ssd13xx_write_area(struct ssd13xx *ssd, unsigned int start, struct ssd13xx_window area)
{
	unsigned int rows = SSD13XX_TX_BYTES / ((area.x2 - area.x1) * ssd->shadow.cell_bytes);
	struct ssd13xx_window part = area;
	int ret = 0;

	for (; !ret && part.y1 < area.y2; part.y1 = part.y2) {
		part.y2 = min_t(unsigned int, part.y1 + rows, area.y2);
		ret = ssd13xx_write_window(ssd, start, part);
	}

	return ret;
}

/* Make the glass show the frame. After an error the shadow is worthless. */
int ssd13xx_flush(struct ssd13xx *ssd)
{
	struct ssd13xx_shadow *shadow = &ssd->shadow;
	const struct ssd13xx_plan *plan;
	int ret;

	plan = ssd13xx_plan(ssd->planner, shadow, ssd->frame, ssd->bus->command_cost,
			    ssd->lit && !ssd->config.no_scroll);
	if (!plan->cost)
		return 0;

	/* A sleeping controller does not scan, and a small write hardly tears. */
	if (ssd->lit && plan->cost >= ssd13xx_frame_bytes(shadow) / 4)
		ssd13xx_te_wait(ssd);

	for (unsigned int i = 0; i < plan->windows.count; i++) {
		ret = ssd13xx_write_area(ssd, plan->start, plan->windows.at[i]);
		if (ret)
			return ret;
	}

	for (unsigned int y = 0; y < shadow->rows; y++)
		shadow->known[ssd13xx_ram_row(shadow, plan->start, y)] = true;

	ssd->counters.frames++;
	if (plan->start == shadow->start)
		return 0;

	if (plan->is_flip)
		ssd->counters.flips++;
	else
		ssd->counters.scrolls++;

	/* The move comes last, so that the rows which it brings into view are never stale. */
	return ssd13xx_write_start_line(ssd, plan->start);
}

void ssd13xx_debugfs_init(struct drm_minor *minor)
{
	struct ssd13xx_counters *counters = &to_ssd13xx(minor->dev)->counters;
	struct dentry *dir = debugfs_create_dir("counters", minor->debugfs_root);

	debugfs_create_u64("frames", 0444, dir, &counters->frames);
	debugfs_create_u64("windows", 0444, dir, &counters->windows);
	debugfs_create_u64("bytes", 0444, dir, &counters->bytes);
	debugfs_create_u64("scrolls", 0444, dir, &counters->scrolls);
	debugfs_create_u64("flips", 0444, dir, &counters->flips);
	debugfs_create_u64("errors", 0444, dir, &counters->errors);
}
EXPORT_SYMBOL_GPL(ssd13xx_debugfs_init);

static void ssd13xx_vfree(struct drm_device *drm, void *memory)
{
	vfree(memory);
}

/* Allocate all that a flush will ever need. */
int ssd13xx_flush_init(struct ssd13xx *ssd)
{
	const struct ssd13xx_layout *layout = &ssd->config.layout;
	struct ssd13xx_shadow *shadow = &ssd->shadow;
	size_t frame_bytes;

	shadow->columns = layout->width / ssd13xx_cell_pixels(layout->cell);
	shadow->rows = layout->height;
	shadow->ring = ssd->panel->chip->ram_rows;
	shadow->cell_bytes = ssd13xx_cell_bytes(layout->cell);
	frame_bytes = ssd13xx_frame_bytes(shadow);

	ssd->tx = devm_kmalloc(ssd->drm.dev, SSD13XX_TX_BYTES, GFP_KERNEL);
	if (!ssd->tx)
		return -ENOMEM;

	/* These outlive the hardware, as a commit may. kmalloc() would round them up by half. */
	ssd->planner = vzalloc(sizeof(*ssd->planner) + frame_bytes +
			       shadow->ring * ssd13xx_pitch(shadow));
	if (!ssd->planner)
		return -ENOMEM;

	ssd->frame = (u8 *)(ssd->planner + 1);
	shadow->cells = ssd->frame + frame_bytes;

	return drmm_add_action_or_reset(&ssd->drm, ssd13xx_vfree, ssd->planner);
}
