// SPDX-License-Identifier: GPL-2.0-only
/* Brightness, as a backlight class device */

#include <linux/backlight.h>
#include <linux/math.h>

#include "ssd13xx_device.h"

/* Light follows contrast times master current. Each of the current's 16 steps is split in 16. */
#define SSD13XX_FINE_STEPS	16
#define SSD13XX_MAX_BRIGHTNESS	256

/* The least master current that will do leaves the contrasts, and so their balance, finest. */
static int ssd13xx_write_currents(struct ssd13xx *ssd, unsigned int brightness)
{
	unsigned int steps = DIV_ROUND_UP(brightness, SSD13XX_FINE_STEPS);
	unsigned int least = DIV_ROUND_UP(SSD13XX_MIN_CONTRAST, steps);
	u8 contrast[SSD13XX_CONTRAST_C + 1], master = steps - 1;
	unsigned int count = 0;
	int ret;

	for (unsigned int i = SSD13XX_CONTRAST; i <= SSD13XX_CONTRAST_C; i++) {
		unsigned int full = ssd->config.settings[i];
		unsigned int scaled = DIV_ROUND_UP(full * brightness, steps * SSD13XX_FINE_STEPS);

		if (full)
			contrast[count++] = max(scaled, least);
	}

	ret = ssd13xx_write(ssd, SSD13XX_SET_CONTRAST, contrast, count);
	if (ret)
		return ret;

	return ssd13xx_write(ssd, SSD13XX_SET_MASTER_CURRENT, &master, 1);
}

int ssd13xx_write_brightness(struct ssd13xx *ssd)
{
	int ret;

	if (!ssd->light.brightness_stale)
		return 0;

	ssd->light.brightness_stale = false;
	if (!ssd->light.brightness)
		return ssd13xx_write(ssd, SSD13XX_ALL_PIXELS_OFF, NULL, 0);

	ret = ssd13xx_write_currents(ssd, ssd->light.brightness);
	if (ret)
		return ret;

	return ssd13xx_write(ssd, SSD13XX_NORMAL_DISPLAY, NULL, 0);
}

/*
 * backlight_get_brightness() would follow the blanking of any framebuffer, such
 * as HDMI's. This panel's own blanking arrives through its CRTC.
 */
static int ssd13xx_backlight_update(struct backlight_device *backlight)
{
	const struct backlight_properties *props = &backlight->props;
	unsigned int brightness = props->power == BACKLIGHT_POWER_ON ? props->brightness : 0;
	struct ssd13xx *ssd = bl_get_data(backlight);

	mutex_lock(&ssd->lock);
	if (ssd->light.brightness != brightness) {
		ssd->light.brightness = brightness;
		ssd->light.brightness_stale = true;
		ssd13xx_sync(ssd);
	}
	mutex_unlock(&ssd->lock);

	return 0;
}

static const struct backlight_ops ssd13xx_backlight_ops = {
	.update_status = ssd13xx_backlight_update,
};

int ssd13xx_backlight_init(struct ssd13xx *ssd)
{
	const struct backlight_properties props = {
		.type = BACKLIGHT_RAW,
		.scale = BACKLIGHT_SCALE_LINEAR,
		.brightness = SSD13XX_MAX_BRIGHTNESS,
		.max_brightness = SSD13XX_MAX_BRIGHTNESS,
	};
	struct device *dev = ssd->drm.dev;

	ssd->light.brightness = props.brightness;

	return PTR_ERR_OR_ZERO(devm_backlight_device_register(dev, dev_name(dev), dev, ssd,
							      &ssd13xx_backlight_ops, &props));
}
