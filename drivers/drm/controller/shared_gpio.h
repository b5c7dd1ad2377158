/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_SHARED_GPIO_H
#define SSD13XX_SHARED_GPIO_H

#include <linux/gpio/consumer.h>
#include <linux/mutex.h>
#include <linux/property.h>

/**
 * struct ssd13xx_shared_gpio - an output that several panels may name
 * @gpio: the pin
 * @lock: held by the panel that relies on the pin's level
 * @pin: how the device tree names the pin. The last cell has the flags.
 * @name: what the pin is for
 * @users: how many panels have it
 * @link: in the list of all lines
 */
struct ssd13xx_shared_gpio {
	struct gpio_desc *gpio;
	struct mutex lock; /* see above */
	struct fwnode_reference_args pin;
	const char *name;
	unsigned int users;
	struct list_head link;
};

/* For a pin that is set before each use */
#define SSD13XX_ANY_VALUE	(-1)

bool ssd13xx_gpio_restore(struct gpio_desc *gpio, int value);
struct ssd13xx_shared_gpio *ssd13xx_gpio_get(struct device *dev, const char *name,
					     enum gpiod_flags flags);
void ssd13xx_gpio_put(void *line);
struct ssd13xx_shared_gpio *ssd13xx_gpio_get_dc(struct device *dev);

#endif
