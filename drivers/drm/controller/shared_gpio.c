// SPDX-License-Identifier: GPL-2.0-only
/*
 * Pins that several panels share
 *
 * gpiolib gives a pin to one consumer, or lets several vote on its level. Panels
 * need to take turns instead. So the first requests the pin for all of them, and
 * the last frees it.
 */

#include <linux/device.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "controller/shared_gpio.h"

static DEFINE_MUTEX(ssd13xx_gpios_lock);
static LIST_HEAD(ssd13xx_gpios);

static bool ssd13xx_same_pin(const struct fwnode_reference_args *a,
			     const struct fwnode_reference_args *b)
{
	return a->fwnode == b->fwnode && a->nargs &&
	       !memcmp(a->args, b->args, max(a->nargs - 1, 1U) * sizeof(*a->args));
}

static struct ssd13xx_shared_gpio *ssd13xx_gpio_find(struct device *dev, const char *name,
						     const struct fwnode_reference_args *pin)
{
	struct ssd13xx_shared_gpio *line;
	int ret = 0;

	list_for_each_entry(line, &ssd13xx_gpios, link) {
		if (!ssd13xx_same_pin(pin, &line->pin))
			continue;

		if (strcmp(name, line->name))
			ret = dev_err_probe(dev, -EBUSY, "%s-gpios is already in use as %s-gpios\n",
					    name, line->name);
		else if (pin->args[pin->nargs - 1] != line->pin.args[pin->nargs - 1])
			ret = dev_err_probe(dev, -EINVAL,
					    "%s-gpios is shared, but its flags differ\n", name);

		return ret ? ERR_PTR(ret) : line;
	}

	return NULL;
}

static struct ssd13xx_shared_gpio *ssd13xx_gpio_request(struct device *dev, const char *name,
							const struct fwnode_reference_args *pin,
							enum gpiod_flags flags)
{
	struct gpio_desc *gpio = gpiod_get_optional(dev, name, flags);
	struct ssd13xx_shared_gpio *line;

	if (IS_ERR(gpio))
		dev_err_probe(dev, PTR_ERR(gpio), "cannot get %s-gpios\n", name);
	if (IS_ERR_OR_NULL(gpio))
		return ERR_CAST(gpio);

	line = kzalloc(sizeof(*line), GFP_KERNEL);
	if (!line) {
		gpiod_put(gpio);
		return ERR_PTR(-ENOMEM);
	}

	line->gpio = gpio;
	line->name = name;
	line->pin = *pin;
	mutex_init(&line->lock);
	list_add(&line->link, &ssd13xx_gpios);

	return line;
}

/* Return NULL if the device has no such line. Only the first user's @flags count. */
struct ssd13xx_shared_gpio *ssd13xx_gpio_get(struct device *dev, const char *name,
					     enum gpiod_flags flags)
{
	struct fwnode_reference_args pin = {};
	struct ssd13xx_shared_gpio *line;
	char property[16];

	/* If this fails, gpiolib tells why. The pin's request keeps its controller's node alive. */
	snprintf(property, sizeof(property), "%s-gpios", name);
	fwnode_property_get_reference_args(dev_fwnode(dev), property, "#gpio-cells", 0, 0, &pin);

	mutex_lock(&ssd13xx_gpios_lock);
	line = ssd13xx_gpio_find(dev, name, &pin);
	if (!line)
		line = ssd13xx_gpio_request(dev, name, &pin, flags);
	if (!IS_ERR_OR_NULL(line))
		line->users++;
	mutex_unlock(&ssd13xx_gpios_lock);

	fwnode_handle_put(pin.fwnode);

	return line;
}

/* Let go of a line. This also takes NULL, or an error from ssd13xx_gpio_get(). */
void ssd13xx_gpio_put(void *data)
{
	struct ssd13xx_shared_gpio *line = data;

	mutex_lock(&ssd13xx_gpios_lock);
	if (!IS_ERR_OR_NULL(line) && !--line->users) {
		list_del(&line->link);
		gpiod_put(line->gpio);
		kfree(line);
	}
	mutex_unlock(&ssd13xx_gpios_lock);
}

/* Get D/C, which must be there, for as long as the device is bound. */
struct ssd13xx_shared_gpio *ssd13xx_gpio_get_dc(struct device *dev)
{
	struct ssd13xx_shared_gpio *line = ssd13xx_gpio_get(dev, "dc", GPIOD_OUT_LOW);

	if (!line)
		return ERR_PTR(dev_err_probe(dev, -ENOENT, "cannot get dc-gpios\n"));

	return devm_add_action_or_reset(dev, ssd13xx_gpio_put, line) ? ERR_PTR(-ENOMEM) : line;
}

static bool ssd13xx_gpio_drives(struct gpio_desc *gpio, int value)
{
	return !gpiod_get_direction(gpio) &&
	       (value == SSD13XX_ANY_VALUE || gpiod_get_value_cansleep(gpio) == value);
}

/*
 * Make a pin an output with @value again, and return whether it was not. Libraries
 * such as RPi.GPIO write a pin's registers whoever owns it, and leave it an input.
 * A pin that never reads back as it was set does not count.
 */
bool ssd13xx_gpio_restore(struct gpio_desc *gpio, int value)
{
	if (!gpio || ssd13xx_gpio_drives(gpio, value))
		return false;

	gpiod_direction_output(gpio, value > 0);

	return ssd13xx_gpio_drives(gpio, value);
}
