/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_BOOST_H
#define SSD13XX_BOOST_H

#include <linux/workqueue.h>

struct clk;
struct device;

/**
 * struct ssd13xx_boost - a request for the clock that the bus's host runs from
 * @dev: the panel
 * @node: names that clock, or is NULL if there is nothing to ask for
 * @clock: held only while the request stands
 * @queue: runs @work
 * @work: makes, renews and drops the request
 * @missing: the clock's driver has no such clock
 * @began: when the latest frame began
 * @run: how many frames have come since the last pause, up to a whole run
 * @run_ends: a frame that begins later has had a pause before it
 * @sending: a frame that asks for the clock is on the bus
 * @until: when the request is to end, in jiffies
 */
struct ssd13xx_boost {
	struct device *dev;
	struct device_node *node;
	struct clk *clock;
	struct workqueue_struct *queue;
	struct delayed_work work;
	bool missing;
	ktime_t began;
	unsigned int run;
	ktime_t run_ends;
	bool sending;
	unsigned long until;
};

unsigned long ssd13xx_host_rate(struct device *dev);
int ssd13xx_boost_init(struct ssd13xx_boost *boost, struct device *dev,
		       struct workqueue_struct *queue);
void ssd13xx_boost_begin(struct ssd13xx_boost *boost, bool is_large);
void ssd13xx_boost_end(struct ssd13xx_boost *boost);

#endif
