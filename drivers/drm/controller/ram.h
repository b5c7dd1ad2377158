/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_RAM_H
#define SSD13XX_RAM_H

#include <linux/mutex.h>

#include "picture/plan.h"

struct drm_device;
struct ssd13xx_config;
struct ssd13xx_tx;

/**
 * struct ssd13xx_ram - the controller's RAM, and what has been written to it
 * @lock: lets the next frame be converted and planned while this one is sent. It
 *        protects the members up to @next. Changing @shadow takes the controller's
 *        lock as well, so either is enough to read it.
 * @shadow: what it holds, or will once @sending is sent
 * @frame: the cells that the glass is to show
 * @planner: scratch space for planning the next frame
 * @unplanned: @frame or @shadow has changed since the last plan
 * @next: the plan for @frame while that waits for the bus, and otherwise NULL
 * @sending: the plan that is being carried out
 * @panel: where in RAM the glass lies
 * @frames: plans that have been sent
 * @windows: the windows in them
 * @scrolls: moves of the start line that saved bus time
 * @flips: moves of the start line that hid the writing
 */
struct ssd13xx_ram {
	struct mutex lock; /* see above */
	struct ssd13xx_shadow *shadow;
	u8 *frame;
	struct ssd13xx_planner *planner;
	bool unplanned;
	const struct ssd13xx_plan *next;
	struct ssd13xx_plan *sending;
	const struct ssd13xx_panel *panel;
	u64 frames;
	u64 windows;
	u64 scrolls;
	u64 flips;
};

int ssd13xx_ram_init(struct ssd13xx_ram *ram, struct drm_device *drm,
		     const struct ssd13xx_config *config);
void ssd13xx_ram_changed(struct ssd13xx_ram *ram);
void ssd13xx_ram_forget(struct ssd13xx_ram *ram);
void ssd13xx_ram_plan(struct ssd13xx_ram *ram, const struct ssd13xx_tx *tx, bool may_move);
bool ssd13xx_ram_take(struct ssd13xx_ram *ram);
int ssd13xx_write_start_line(struct ssd13xx_tx *tx, const struct ssd13xx_ram *ram);
int ssd13xx_write_plan(struct ssd13xx_tx *tx, struct ssd13xx_ram *ram);
unsigned int ssd13xx_slices(const struct ssd13xx_tx *tx, const struct ssd13xx_ram *ram);
int ssd13xx_write_slice(struct ssd13xx_tx *tx, const struct ssd13xx_ram *ram,
			unsigned int slice);

#endif
