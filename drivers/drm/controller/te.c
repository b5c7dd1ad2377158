// SPDX-License-Identifier: GPL-2.0-only
/* Starting a write in step with the scan, on the controller's FR output */

#include <linux/delay.h>
#include <linux/device.h>
#include <linux/gpio/consumer.h>
#include <linux/interrupt.h>

#include "controller/te.h"

/* Many scans at any rate that does not flicker */
#define SSD13XX_TE_TIMEOUT_MS	200
#define SSD13XX_TE_STALE_US	100

/* Take one edge, and turn the interrupt off, so that an idle panel wakes nothing. */
static irqreturn_t ssd13xx_te_interrupt(int irq, void *data)
{
	struct ssd13xx_te *te = data;

	disable_irq_nosync(irq);
	atomic_set_release(&te->armed, false);
	wake_up(&te->queue);

	return IRQ_HANDLED;
}

/* Turn the interrupt on, and return false if it already was. */
static bool ssd13xx_te_arm(struct ssd13xx_te *te)
{
	if (atomic_xchg(&te->armed, true))
		return false;

	enable_irq(te->irq);

	return true;
}

/* Wait for FR's next edge. While one that an earlier wait missed has not come, do not wait. */
void ssd13xx_te_wait(struct ssd13xx_te *te)
{
	if (!te->irq || !ssd13xx_te_arm(te))
		return;

	/* An edge from while the interrupt was off may be delivered now, and must not count. */
	fsleep(SSD13XX_TE_STALE_US);
	ssd13xx_te_arm(te);

	if (wait_event_hrtimeout(te->queue, !atomic_read(&te->armed),
				 ms_to_ktime(SSD13XX_TE_TIMEOUT_MS)))
		dev_warn_ratelimited(te->dev,
				     "te-gpios does not move, and is ignored until it does\n");
}

int ssd13xx_te_init(struct ssd13xx_te *te, struct device *dev)
{
	struct gpio_desc *line;
	unsigned long edge;
	int irq, ret;

	line = devm_gpiod_get_optional(dev, "te", GPIOD_IN);
	if (IS_ERR(line))
		return dev_err_probe(dev, PTR_ERR(line), "cannot get te-gpios\n");
	if (!line)
		return 0;

	irq = gpiod_to_irq(line);
	if (irq < 0)
		return dev_err_probe(dev, irq, "te-gpios cannot interrupt\n");

	init_waitqueue_head(&te->queue);
	edge = gpiod_is_active_low(line) ? IRQF_TRIGGER_FALLING : IRQF_TRIGGER_RISING;

	ret = devm_request_any_context_irq(dev, irq, ssd13xx_te_interrupt, edge | IRQF_NO_AUTOEN,
					   dev_name(dev), te);
	if (ret < 0)
		return dev_err_probe(dev, ret, "cannot get the interrupt of te-gpios\n");

	te->dev = dev;
	te->irq = irq;

	return 0;
}
