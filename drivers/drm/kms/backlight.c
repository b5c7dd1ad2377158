// SPDX-License-Identifier: GPL-2.0-only
/* Brightness, as a backlight class device */

#include <linux/backlight.h>

#include "kms/backlight.h"
#include "kms/kms.h"

/*
 * Take a write to brightness or to bl_power. The core passes the latter on only if
 * it is a change. Any write to brightness, even of the same value, ends the light
 * that programs have asked for, and all that one has left behind.
 */
static int ssd13xx_backlight_update(struct backlight_device *backlight)
{
	struct ssd13xx_kms *kms = bl_get_data(backlight);
	struct ssd13xx_controls *controls = &kms->controls;
	struct ssd13xx_claim *claim;

	mutex_lock(&controls->lock);
	if (controls->power == backlight->props.power) {
		list_for_each_entry(claim, &controls->claims, link)
			claim->look.light = SSD13XX_USERS_LIGHT;
		controls->left = (struct ssd13xx_look){};
	}
	controls->brightness = backlight->props.brightness;
	controls->power = backlight->props.power;
	mutex_unlock(&controls->lock);

	return ssd13xx_controls_apply(kms);
}

/* Follow no framebuffer's blanking. This panel's own arrives through its CRTC. */
static bool ssd13xx_backlight_controls_device(struct backlight_device *backlight,
					      struct device *display)
{
	return false;
}

COMPAT_DEFINE_CONTROLS_DEVICE(ssd13xx_backlight_controls_device)

static const struct backlight_ops ssd13xx_backlight_ops = {
	.update_status = ssd13xx_backlight_update,
	COMPAT_CONTROLS_DEVICE(ssd13xx_backlight_controls_device),
};

int ssd13xx_backlight_init(struct ssd13xx_kms *kms)
{
	const struct backlight_properties props = {
		.type = BACKLIGHT_RAW,
		.scale = BACKLIGHT_SCALE_LINEAR,
		.brightness = SSD13XX_MAX_BRIGHTNESS,
		.max_brightness = SSD13XX_MAX_BRIGHTNESS,
	};
	struct device *dev = kms->drm.dev;

	kms->backlight = devm_backlight_device_register(dev, dev_name(dev), dev, kms,
							&ssd13xx_backlight_ops, &props);

	return PTR_ERR_OR_ZERO(kms->backlight);
}
