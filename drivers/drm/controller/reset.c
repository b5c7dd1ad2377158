// SPDX-License-Identifier: GPL-2.0-only
/*
 * Resetting a controller, and with it its neighbours
 *
 * Its neighbours are the panels that name the same line, and those that name
 * none, since people use that to tie one panel's /RES to another's.
 */

#include <linux/delay.h>

#include "controller/reset.h"
#include "controller/shared_gpio.h"

/* How long reset is held, and how long the controller needs after it */
#define SSD13XX_RESET_US	200

/* This is taken before any controller's reset lock. */
static DEFINE_MUTEX(ssd13xx_resets_lock);
static LIST_HEAD(ssd13xx_resets);

static bool ssd13xx_is_neighbour(const struct ssd13xx_reset *other,
				 const struct ssd13xx_reset *reset)
{
	return other != reset && (!other->line || other->line == reset->line);
}

static bool ssd13xx_is_alone(const struct ssd13xx_reset *reset, bool count_unnamed)
{
	struct ssd13xx_reset *other;

	list_for_each_entry(other, &ssd13xx_resets, link)
		if (ssd13xx_is_neighbour(other, reset) && (other->line || count_unnamed))
			return false;

	return true;
}

void ssd13xx_reset_join(struct ssd13xx_reset *reset)
{
	mutex_lock(&ssd13xx_resets_lock);
	list_add(&reset->link, &ssd13xx_resets);
	mutex_unlock(&ssd13xx_resets_lock);
}

void ssd13xx_reset_leave(struct ssd13xx_reset *reset)
{
	mutex_lock(&ssd13xx_resets_lock);
	list_del(&reset->link);
	mutex_unlock(&ssd13xx_resets_lock);
}

/*
 * Keep the controller in reset until the next pulse, unless it has neighbours. A
 * high line would feed a chip that is @unpowered, and such a chip is meant to
 * have a line of its own, so then only a panel that names the line counts.
 */
void ssd13xx_reset_hold(struct ssd13xx_reset *reset, bool unpowered)
{
	mutex_lock(&ssd13xx_resets_lock);
	if (reset->line && ssd13xx_is_alone(reset, !unpowered))
		gpiod_direction_output(reset->line->gpio, 1);
	mutex_unlock(&ssd13xx_resets_lock);
}

static void ssd13xx_reset_pulse_locked(struct ssd13xx_reset *reset)
{
	struct ssd13xx_reset *other;

	list_for_each_entry(other, &ssd13xx_resets, link)
		if (ssd13xx_is_neighbour(other, reset))
			mutex_lock_nest_lock(&other->lock, &ssd13xx_resets_lock);

	gpiod_direction_output(reset->line->gpio, 1);
	fsleep(SSD13XX_RESET_US);
	gpiod_set_value_cansleep(reset->line->gpio, 0);
	fsleep(SSD13XX_RESET_US);

	list_for_each_entry(other, &ssd13xx_resets, link) {
		if (ssd13xx_is_neighbour(other, reset)) {
			other->was_reset(other);
			mutex_unlock(&other->lock);
		}
	}
}

/* Reset the controller. That makes its neighbours blink, so with any it takes @force. */
void ssd13xx_reset_pulse(struct ssd13xx_reset *reset, bool force)
{
	mutex_lock(&ssd13xx_resets_lock);
	if (reset->line && (force || ssd13xx_is_alone(reset, true))) {
		ssd13xx_reset_pulse_locked(reset);
		reset->pulses++;
	}
	mutex_unlock(&ssd13xx_resets_lock);
}
