// SPDX-License-Identifier: GPL-2.0-only
/* The order of the supplies, the reset and the boost converter's /SHDN */

#include <linux/delay.h>
#include <linux/device.h>
#include <linux/regulator/consumer.h>

#include "controller/power.h"
#include "controller/shared_gpio.h"

/* From logic supply to first command. The SSD1333's is unpublished, so it gets its siblings'. */
#define SSD13XX_POWER_UP_MS	300

/* The panel supply must have drained before the logic supply goes. */
#define SSD13XX_DISCHARGE_MS	100

/*
 * Sleep on a high-resolution timer. msleep() and a long fsleep() count jiffies, and
 * end early if those were behind, as they are after a virtual CPU has stalled.
 */
static void ssd13xx_wait_at_least(unsigned int ms)
{
	usleep_range(ms * USEC_PER_MSEC, (ms + 1) * USEC_PER_MSEC);
}

static int ssd13xx_get_supply(struct device *dev, const char *name, struct regulator **supply)
{
	struct regulator *found = regulator_get_optional(dev, name);

	if (!IS_ERR(found))
		*supply = found;
	else if (PTR_ERR(found) != -ENODEV)
		return dev_err_probe(dev, PTR_ERR(found), "cannot get %s-supply\n", name);

	return 0;
}

static void ssd13xx_power_release(void *data)
{
	struct ssd13xx_power *power = data;

	if (!IS_ERR(power->shutdown))
		gpiod_put(power->shutdown);
	ssd13xx_gpio_put(power->reset.line);
	regulator_put(power->panel);
	regulator_put(power->logic);
}

/* Leave the supplies and the lines as they are for good, even if the device is unbound. */
void ssd13xx_power_abandon(struct ssd13xx_power *power, struct device *dev)
{
	devm_remove_action(dev, ssd13xx_power_release, power);
}

int ssd13xx_power_init(struct ssd13xx_power *power, struct device *dev)
{
	int ret;

	ret = devm_add_action(dev, ssd13xx_power_release, power);
	if (ret)
		return ret;

	ret = ssd13xx_get_supply(dev, "vdd", &power->logic);
	if (ret)
		return ret;

	ret = ssd13xx_get_supply(dev, "vcc", &power->panel);
	if (ret)
		return ret;

	mutex_init(&power->reset.lock);
	power->reset.line = ssd13xx_gpio_get(dev, "reset", GPIOD_ASIS);
	if (IS_ERR(power->reset.line))
		return PTR_ERR(power->reset.line);

	/* Darken a panel that the last boot left lit, before its supply is cut. */
	ssd13xx_reset_hold(&power->reset, power->logic && !regulator_is_enabled(power->logic));

	power->shutdown = gpiod_get_optional(dev, "shutdown", GPIOD_OUT_HIGH);
	if (IS_ERR(power->shutdown))
		return dev_err_probe(dev, PTR_ERR(power->shutdown), "cannot get shutdown-gpios\n");

	return 0;
}

static int ssd13xx_power_logic_on(struct ssd13xx_power *power)
{
	int ret = power->logic ? regulator_enable(power->logic) : 0;

	if (ret)
		return ret;

	ssd13xx_reset_join(&power->reset);
	power->logic_on = true;

	/* A supply that is not ours to switch may also have come up only just now. */
	ssd13xx_wait_at_least(SSD13XX_POWER_UP_MS);

	return 0;
}

/* Power the logic and reset it. A controller that has only just got its supply must be reset. */
int ssd13xx_power_start(struct ssd13xx_power *power, bool force)
{
	bool was_off = !power->logic_on;
	int ret = was_off ? ssd13xx_power_logic_on(power) : 0;

	if (!ret)
		ssd13xx_reset_pulse(&power->reset, force || was_off);

	return ret;
}

void ssd13xx_power_logic_off(struct ssd13xx_power *power)
{
	if (!power->logic_on)
		return;

	ssd13xx_reset_leave(&power->reset);
	power->logic_on = false;

	if (power->logic) {
		ssd13xx_wait_at_least(SSD13XX_DISCHARGE_MS);
		ssd13xx_reset_hold(&power->reset, true);
		regulator_disable(power->logic);
	}
}

/* Take /RES and /SHDN back, and return whether either was lost. The logic must be on. */
bool ssd13xx_power_restore_pins(struct ssd13xx_power *power)
{
	bool lost = ssd13xx_gpio_restore(power->shutdown, !power->panel_on);

	lockdep_assert_held(&power->reset.lock);

	if (power->reset.line)
		lost |= ssd13xx_gpio_restore(power->reset.line->gpio, 0);

	return lost;
}

int ssd13xx_power_panel_on(struct ssd13xx_power *power)
{
	int ret;

	if (power->panel && !power->panel_on) {
		ret = regulator_enable(power->panel);
		if (ret)
			return ret;
	}

	gpiod_set_value_cansleep(power->shutdown, 0);
	power->panel_on = true;

	return 0;
}

void ssd13xx_power_panel_off(struct ssd13xx_power *power)
{
	gpiod_set_value_cansleep(power->shutdown, 1);
	if (power->panel && power->panel_on)
		regulator_disable(power->panel);

	power->panel_on = false;
}
