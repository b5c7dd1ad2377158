// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeping the bus at its full speed while frames flow
 *
 * The SPI and I2C hosts of a Raspberry Pi 4 or earlier divide the core clock by
 * a figure that suits its top rate, but the firmware lowers that clock while the
 * processor is idle. This driver leaves the processor idle, and so would slow its
 * own bus. It therefore asks for the rate that the host reckons with, which costs
 * some power until shortly after the last frame. That pays only for a large frame,
 * or a run of them. A cursor or the digits of a clock are soon sent at any rate.
 *
 * A host with a slower clock of its own, as in a Pi 5, leads to a request that
 * is below the core's lowest rate. That holds nothing.
 */

#include <linux/clk.h>
#include <linux/device.h>
#include <linux/jiffies.h>
#include <linux/minmax.h>
#include <linux/of.h>

#include "controller/boost.h"

/* Each change is a call to the firmware, so the request spans the gaps in an animation. */
#define SSD13XX_BOOST_MS	200

/* So many frames with no pause are a run. A pause lasts this long, and twice the last frame. */
#define SSD13XX_RUN_FRAMES	3U
#define SSD13XX_PAUSE_MS	50

/*
 * Return the rate of the clock that the bus's host divides, or 0 if it has none,
 * as when it is bit-banged. The host is the nearest ancestor with a clock, since
 * an I2C multiplexer may lie between.
 */
unsigned long ssd13xx_host_rate(struct device *dev)
{
	while ((dev = dev->parent)) {
		struct clk *clock;

		if (!dev_of_node(dev))
			continue;

		clock = of_clk_get(dev_of_node(dev), 0);
		if (!IS_ERR(clock)) {
			unsigned long rate = clk_get_rate(clock);

			clk_put(clock);
			return rate;
		}
	}

	return 0;
}

/* Ask for the host's rate. The clock is looked up each time, as its driver may come late. */
static void ssd13xx_boost_request(struct ssd13xx_boost *boost)
{
	unsigned long rate = ssd13xx_host_rate(boost->dev);
	int ret;

	if (!boost->clock && !boost->missing) {
		struct clk *clock = of_clk_get(boost->node, 0);

		/* A driver that lacks this clock logs an error each time it is asked. */
		boost->missing = clock == ERR_PTR(-EINVAL);
		if (IS_ERR(clock))
			return;

		boost->clock = clock;
	}

	ret = clk_set_min_rate(boost->clock, rate);
	if (ret)
		dev_warn_once(boost->dev, "cannot raise the bus's clock to %lu Hz: %pe\n", rate,
			      ERR_PTR(ret));
}

/* End the request, by letting go of the clock. */
static void ssd13xx_boost_drop(struct ssd13xx_boost *boost)
{
	clk_put(boost->clock);
	boost->clock = NULL;
}

/*
 * Renew or end the request, in a worker so that no frame waits for the firmware.
 * It is renewed because the clock framework passes none on while the rate
 * is high enough, as it may be for a busy processor's sake alone.
 */
static void ssd13xx_boost_work(struct work_struct *work)
{
	struct ssd13xx_boost *boost = container_of(work, struct ssd13xx_boost, work.work);

	/* This pairs with the release in ssd13xx_boost_end(). */
	if (!smp_load_acquire(&boost->sending) && time_after(jiffies, READ_ONCE(boost->until))) {
		ssd13xx_boost_drop(boost);
		return;
	}

	ssd13xx_boost_request(boost);
	queue_delayed_work(boost->queue, &boost->work, msecs_to_jiffies(SSD13XX_BOOST_MS));
}

/* Note that a frame begins, and ask for the clock if it is large or one of a run. */
void ssd13xx_boost_begin(struct ssd13xx_boost *boost, bool is_large)
{
	boost->began = ktime_get();
	if (boost->began > boost->run_ends)
		boost->run = 0;
	boost->run = min(boost->run + 1, SSD13XX_RUN_FRAMES);

	if (boost->node && (is_large || boost->run == SSD13XX_RUN_FRAMES)) {
		WRITE_ONCE(boost->sending, true);
		queue_delayed_work(boost->queue, &boost->work, 0);
	}
}

void ssd13xx_boost_end(struct ssd13xx_boost *boost)
{
	ktime_t now = ktime_get();

	boost->run_ends = now + max(2 * (now - boost->began), ms_to_ktime(SSD13XX_PAUSE_MS));
	if (!boost->sending)
		return;

	WRITE_ONCE(boost->until, jiffies + msecs_to_jiffies(SSD13XX_BOOST_MS));
	/* Whoever sees the frame end must also see the new deadline. */
	smp_store_release(&boost->sending, false);
}

static void ssd13xx_boost_release(void *data)
{
	struct ssd13xx_boost *boost = data;

	cancel_delayed_work_sync(&boost->work);
	ssd13xx_boost_drop(boost);
	of_node_put(boost->node);
}

/* Find the child node that names the clock. One in the panel's own node would defer the probe. */
int ssd13xx_boost_init(struct ssd13xx_boost *boost, struct device *dev,
		       struct workqueue_struct *queue)
{
	boost->queue = queue;
	boost->dev = dev;
	boost->node = of_get_child_by_name(dev_of_node(dev), "bus-clock");
	INIT_DELAYED_WORK(&boost->work, ssd13xx_boost_work);

	return devm_add_action_or_reset(dev, ssd13xx_boost_release, boost);
}
