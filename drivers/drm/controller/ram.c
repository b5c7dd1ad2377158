// SPDX-License-Identifier: GPL-2.0-only
/* Writing the controller's RAM and start line from the shadow */

#include <linux/math.h>
#include <linux/minmax.h>
#include <linux/string.h>
#include <linux/vmalloc.h>

#include <drm/drm_managed.h>

#include "controller/family.h"
#include "controller/ram.h"
#include "controller/tx.h"

/* Drop any plan, after a change to the frame or the shadow. */
void ssd13xx_ram_changed(struct ssd13xx_ram *ram)
{
	lockdep_assert_held(&ram->lock);

	ram->unplanned = true;
	WRITE_ONCE(ram->next, NULL);
}

void ssd13xx_ram_forget(struct ssd13xx_ram *ram)
{
	mutex_lock(&ram->lock);
	memset(ram->shadow->known, 0, sizeof(ram->shadow->known));
	ssd13xx_ram_changed(ram);
	mutex_unlock(&ram->lock);
}

/* Plan the frame, unless that is done. Both the frame's commit and the worker call this. */
void ssd13xx_ram_plan(struct ssd13xx_ram *ram, const struct ssd13xx_tx *tx, bool may_move)
{
	lockdep_assert_held(&ram->lock);

	if (ram->unplanned)
		WRITE_ONCE(ram->next, ssd13xx_plan(ram->planner, ram->shadow, ram->frame,
						   ssd13xx_overheads(tx), may_move));
	ram->unplanned = false;
}

/*
 * Move the planned frame into the shadow, which frees the frame and the planner
 * for the next one. Return whether there is anything for ssd13xx_write_plan() to send.
 */
bool ssd13xx_ram_take(struct ssd13xx_ram *ram)
{
	const struct ssd13xx_plan *plan = ram->next;

	lockdep_assert_held(&ram->lock);

	if (!plan)
		return false;

	ssd13xx_plan_apply(ram->planner, plan, ram->shadow, ram->frame);
	memcpy(ram->sending, plan, offsetof(struct ssd13xx_plan, windows.at) +
				   plan->windows.count * sizeof(*plan->windows.at));
	WRITE_ONCE(ram->next, NULL);

	return true;
}

int ssd13xx_write_start_line(struct ssd13xx_tx *tx, const struct ssd13xx_ram *ram)
{
	const struct ssd13xx_shadow *shadow = ram->shadow;
	u8 line = (shadow->start + shadow->ring - ram->panel->top_line) % shadow->ring;

	return ssd13xx_write(tx, SSD13XX_SET_START_LINE, &line, 1);
}

/* Copy part of the shadow to the transmit buffer, in which it must fit, and send it. */
static int ssd13xx_write_rows(struct ssd13xx_tx *tx, const struct ssd13xx_ram *ram,
			      struct ssd13xx_window at)
{
	const struct ssd13xx_addresses addresses = {
		.first_column = ram->panel->first_column + at.x1,
		.last_column = ram->panel->first_column + at.x2 - 1,
		.first_row = at.y1,
		.last_row = at.y2 - 1,
	};
	const struct ssd13xx_shadow *shadow = ram->shadow;
	size_t length = (at.x2 - at.x1) * shadow->cell_bytes, total = 0;

	for (unsigned int row = at.y1; row < at.y2; row++, total += length)
		memcpy(tx->buffer + total,
		       shadow->cells + row * ssd13xx_pitch(shadow) + at.x1 * shadow->cell_bytes,
		       length);

	return ssd13xx_write_window(tx, ram->panel->chip, addresses, total);
}

/*
 * Send the frame that was last taken, each window in as many parts as the transmit
 * buffer needs. After an error the shadow is worthless.
 */
int ssd13xx_write_plan(struct ssd13xx_tx *tx, struct ssd13xx_ram *ram)
{
	const struct ssd13xx_shadow *shadow = ram->shadow;
	const struct ssd13xx_plan *plan = ram->sending;
	int ret;

	for (unsigned int i = 0; i < plan->windows.count; i++) {
		struct ssd13xx_window part = plan->windows.at[i];
		unsigned int rows = tx->size / ((part.x2 - part.x1) * shadow->cell_bytes);
		unsigned int top = ssd13xx_ram_row(shadow, shadow->start, part.y1);
		unsigned int end = top + part.y2 - part.y1;

		for (part.y1 = top; part.y1 < end; part.y1 = part.y2) {
			part.y2 = min(part.y1 + rows, end);
			ram->windows++;
			ret = ssd13xx_write_rows(tx, ram, part);
			if (ret)
				return ret;
		}
	}

	ram->frames++;
	if (!plan->moves)
		return 0;

	if (plan->is_flip)
		ram->flips++;
	else
		ram->scrolls++;

	/* The move comes last, so that the rows which it brings into view are never stale. */
	return ssd13xx_write_start_line(tx, ram);
}

static unsigned int ssd13xx_slices_in_row(const struct ssd13xx_tx *tx,
					  const struct ssd13xx_shadow *shadow)
{
	return DIV_ROUND_UP(shadow->columns,
			    max(tx->bus->slice_bytes / shadow->cell_bytes, 1U));
}

/* The number of slices in the whole ring. Each is a row, or part of one on a slow bus. */
unsigned int ssd13xx_slices(const struct ssd13xx_tx *tx, const struct ssd13xx_ram *ram)
{
	return ram->shadow->ring * ssd13xx_slices_in_row(tx, ram->shadow);
}

/* Send again what one slice of RAM should already hold. */
int ssd13xx_write_slice(struct ssd13xx_tx *tx, const struct ssd13xx_ram *ram,
			unsigned int slice)
{
	unsigned int parts = ssd13xx_slices_in_row(tx, ram->shadow);
	unsigned int row = slice / parts, part = slice % parts;
	struct ssd13xx_window window = {
		.x1 = ram->shadow->columns * part / parts,
		.x2 = ram->shadow->columns * (part + 1) / parts,
		.y1 = row,
		.y2 = row + 1,
	};

	return ram->shadow->known[row] ? ssd13xx_write_rows(tx, ram, window) : 0;
}

static void ssd13xx_vfree(struct drm_device *drm, void *memory)
{
	vfree(memory);
}

/* Allocate all that a frame will ever need, so that sending one cannot run out of memory. */
int ssd13xx_ram_init(struct ssd13xx_ram *ram, struct drm_device *drm,
		     const struct ssd13xx_config *config)
{
	const struct ssd13xx_layout *layout = &config->layout;
	struct ssd13xx_shadow *shadow;
	unsigned int ring = config->panel.chip->ram_rows;
	size_t pitch = ssd13xx_columns(layout) * ssd13xx_cell_bytes(layout->cell);
	int ret;

	ret = drmm_mutex_init(drm, &ram->lock);
	if (ret)
		return ret;

	/* These outlive the hardware, as a commit may. kmalloc() would round them up by half. */
	ram->planner = vzalloc(sizeof(*ram->planner) + sizeof(*shadow) + sizeof(*ram->sending) +
			       (layout->height + ring) * pitch);
	if (!ram->planner)
		return -ENOMEM;

	shadow = (struct ssd13xx_shadow *)(ram->planner + 1);
	shadow->columns = ssd13xx_columns(layout);
	shadow->rows = layout->height;
	shadow->ring = ring;
	shadow->cell_bytes = ssd13xx_cell_bytes(layout->cell);

	ram->sending = (struct ssd13xx_plan *)(shadow + 1);
	shadow->cells = (u8 *)(ram->sending + 1);
	ram->shadow = shadow;
	ram->frame = shadow->cells + ring * pitch;
	ram->panel = &config->panel;

	return drmm_add_action_or_reset(drm, ssd13xx_vfree, ram->planner);
}
