/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_RESET_H
#define SSD13XX_RESET_H

#include <linux/list.h>
#include <linux/mutex.h>

/**
 * struct ssd13xx_reset - a controller's /RES
 * @line: the line, or NULL if the device tree names none
 * @lock: held while talking to the controller. It keeps other panels' pulses away.
 * @was_reset: called with @lock held, after another panel's pulse
 * @pulses: how many this controller has had for its own sake
 * @link: in the list of controllers that have power
 */
struct ssd13xx_reset {
	struct ssd13xx_shared_gpio *line;
	struct mutex lock; /* see above */
	void (*was_reset)(struct ssd13xx_reset *reset);
	unsigned int pulses;
	struct list_head link;
};

void ssd13xx_reset_join(struct ssd13xx_reset *reset);
void ssd13xx_reset_leave(struct ssd13xx_reset *reset);
void ssd13xx_reset_hold(struct ssd13xx_reset *reset, bool unpowered);
void ssd13xx_reset_pulse(struct ssd13xx_reset *reset, bool force);

#endif
