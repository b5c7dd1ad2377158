/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_POWER_H
#define SSD13XX_POWER_H

#include "controller/reset.h"

struct device;

/* Lines and supplies, each of which may be absent */
struct ssd13xx_power {
	struct ssd13xx_reset reset;
	struct gpio_desc *shutdown;
	struct regulator *logic;
	struct regulator *panel;
	bool logic_on;
	bool panel_on;
};

int ssd13xx_power_init(struct ssd13xx_power *power, struct device *dev);
void ssd13xx_power_abandon(struct ssd13xx_power *power, struct device *dev);
int ssd13xx_power_start(struct ssd13xx_power *power, bool force);
void ssd13xx_power_logic_off(struct ssd13xx_power *power);
bool ssd13xx_power_restore_pins(struct ssd13xx_power *power);
int ssd13xx_power_panel_on(struct ssd13xx_power *power);
void ssd13xx_power_panel_off(struct ssd13xx_power *power);

#endif
