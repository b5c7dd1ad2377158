// SPDX-License-Identifier: GPL-2.0-only
/*
 * The 8080 and 6800 buses on GPIO lines
 *
 * With the bus strapped for writing, the two differ only in the strobe: /WR is
 * active low and E is active high. Either latches a byte as it goes inactive.
 */

#include <linux/delay.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/sched.h>

#include "controller/shared_gpio.h"
#include "ssd13xx.h"

/* Half the cycle of the slowest controller, which also covers every hold and pulse time */
#define SSD13XX_PARALLEL_HALF_CYCLE_NS	160
#define SSD13XX_PARALLEL_DC_SETUP_NS	30

/* Bytes between chances for other tasks and panels. The bus can pause for any time. */
#define SSD13XX_PARALLEL_BURST		64

/* About a millisecond, as on SPI */
#define SSD13XX_PARALLEL_SLICE		1024

struct ssd13xx_parallel {
	struct ssd13xx_bus bus;
	struct gpio_descs *data;
	struct gpio_desc *strobe;
	struct ssd13xx_shared_gpio *dc;
	struct gpio_desc *cs;
};

static int ssd13xx_parallel_burst(struct ssd13xx_parallel *port, bool is_data, const u8 *bytes,
				  size_t length)
{
	struct gpio_descs *data = port->data;
	ktime_t start;
	int ret = 0;

	mutex_lock(&port->dc->lock);
	start = ktime_get();
	gpiod_set_value_cansleep(port->dc->gpio, is_data);
	ndelay(SSD13XX_PARALLEL_DC_SETUP_NS);

	for (size_t i = 0; i < length; i++) {
		unsigned long byte = bytes[i];

		if (!i || byte != bytes[i - 1]) {
			ret = gpiod_set_array_value_cansleep(data->ndescs, data->desc, data->info,
							     &byte);
			if (ret)
				break;
		}

		gpiod_set_value_cansleep(port->strobe, 1);
		ndelay(SSD13XX_PARALLEL_HALF_CYCLE_NS);
		gpiod_set_value_cansleep(port->strobe, 0);
		ndelay(SSD13XX_PARALLEL_HALF_CYCLE_NS);
	}

	if (!ret)
		ssd13xx_bus_cost_add(&port->bus.cost, start, length);
	mutex_unlock(&port->dc->lock);
	cond_resched();

	return ret;
}

static int ssd13xx_parallel_send(struct ssd13xx_bus *bus, bool is_data, const u8 *bytes,
				 size_t length)
{
	struct ssd13xx_parallel *port = container_of(bus, struct ssd13xx_parallel, bus);
	int ret = 0;

	gpiod_set_value_cansleep(port->cs, 1);
	for (size_t done = 0; !ret && done < length; done += SSD13XX_PARALLEL_BURST)
		ret = ssd13xx_parallel_burst(port, is_data, bytes + done,
					     min_t(size_t, length - done, SSD13XX_PARALLEL_BURST));
	gpiod_set_value_cansleep(port->cs, 0);

	return ret;
}

/* Deselect first, since taking the strobe back can make an edge. */
static bool ssd13xx_parallel_restore_pins(struct ssd13xx_bus *bus)
{
	struct ssd13xx_parallel *port = container_of(bus, struct ssd13xx_parallel, bus);
	bool lost = ssd13xx_gpio_restore(port->cs, 0);

	lost |= ssd13xx_gpio_restore(port->strobe, 0);
	lost |= ssd13xx_gpio_restore(port->dc->gpio, SSD13XX_ANY_VALUE);
	for (unsigned int i = 0; i < port->data->ndescs; i++)
		lost |= ssd13xx_gpio_restore(port->data->desc[i], SSD13XX_ANY_VALUE);

	return lost;
}

static int ssd13xx_parallel_get_lines(struct device *dev, struct ssd13xx_parallel *port)
{
	bool is_6800 = device_property_present(dev, "enable-gpios");
	const char *strobe = is_6800 ? "enable" : "wr";

	if (is_6800 == device_property_present(dev, "wr-gpios"))
		return dev_err_probe(dev, -EINVAL, "give one of wr-gpios and enable-gpios\n");

	/* Deselect first, since taking over the strobe can make an edge. */
	port->cs = devm_gpiod_get_optional(dev, "cs", GPIOD_OUT_LOW);
	if (IS_ERR(port->cs))
		return dev_err_probe(dev, PTR_ERR(port->cs), "cannot get cs-gpios\n");

	port->strobe = devm_gpiod_get(dev, strobe, GPIOD_OUT_LOW);
	if (IS_ERR(port->strobe))
		return dev_err_probe(dev, PTR_ERR(port->strobe), "cannot get %s-gpios\n", strobe);

	port->dc = ssd13xx_gpio_get_dc(dev);
	if (IS_ERR(port->dc))
		return PTR_ERR(port->dc);

	port->data = devm_gpiod_get_array(dev, "data", GPIOD_OUT_LOW);
	if (IS_ERR(port->data))
		return dev_err_probe(dev, PTR_ERR(port->data), "cannot get data-gpios\n");

	if (port->data->ndescs != BITS_PER_BYTE)
		return dev_err_probe(dev, -EINVAL, "data-gpios has %u lines, but must have 8\n",
				     port->data->ndescs);

	return 0;
}

int ssd13xx_parallel_probe(struct platform_device *pdev)
{
	struct ssd13xx_parallel *port;
	int ret;

	port = devm_kzalloc(&pdev->dev, sizeof(*port), GFP_KERNEL);
	if (!port)
		return -ENOMEM;

	ret = ssd13xx_parallel_get_lines(&pdev->dev, port);
	if (ret)
		return ret;

	port->bus.send = ssd13xx_parallel_send;
	port->bus.restore_pins = ssd13xx_parallel_restore_pins;
	port->bus.command_transfers = 2;
	port->bus.slice_bytes = SSD13XX_PARALLEL_SLICE;

	return ssd13xx_probe(&pdev->dev, &port->bus, ssd13xx_drm_driver_of(&pdev->dev, parallel));
}
EXPORT_SYMBOL_GPL(ssd13xx_parallel_probe);

void ssd13xx_parallel_shutdown(struct platform_device *pdev)
{
	ssd13xx_shutdown(&pdev->dev);
}
EXPORT_SYMBOL_GPL(ssd13xx_parallel_shutdown);
