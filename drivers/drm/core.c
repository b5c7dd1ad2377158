// SPDX-License-Identifier: GPL-2.0-only
/* A panel's life: probe, removal and system sleep */

#include <linux/dma-mapping.h>
#include <linux/module.h>
#include <linux/property.h>

#include <drm/drm_atomic_helper.h>
#include <drm/drm_drv.h>
#include <drm/drm_modeset_helper.h>

#include "config.h"
#include "core.h"
#include "fbdev/fbdev.h"
#include "kms/backlight.h"
#include "kms/kms.h"

static void ssd13xx_unplug(void *drm)
{
	drm_dev_unplug(drm);
	drm_atomic_helper_shutdown(drm);
}

/* Set up a panel. Device-managed actions undo it all, so the buses need no remove callback. */
int ssd13xx_probe(struct device *dev, struct ssd13xx_bus *bus, const struct drm_driver *driver)
{
	const struct ssd13xx_panel *panel = device_get_match_data(dev);
	struct ssd13xx_kms *kms;
	int ret;

	if (!panel)
		return dev_err_probe(dev, -ENODEV, "compatible names no known panel\n");

	/* Shared buffers get mapped for this device, though only the CPU reads them. */
	ret = dma_coerce_mask_and_coherent(dev, DMA_BIT_MASK(64));
	if (ret)
		return ret;

	kms = devm_drm_dev_alloc(dev, driver, struct ssd13xx_kms, drm);
	if (IS_ERR(kms))
		return PTR_ERR(kms);

	dev_set_drvdata(dev, kms);
	kms->ctrl.config.panel = *panel;

	ret = ssd13xx_read_config(&kms->ctrl.config, dev);
	if (ret)
		return ret;

	ret = ssd13xx_controller_init(&kms->ctrl, &kms->drm, bus);
	if (ret)
		return ret;

	ret = ssd13xx_kms_init(kms);
	if (ret)
		return ret;

	ret = ssd13xx_controls_init(kms);
	if (ret)
		return ret;

	ret = ssd13xx_backlight_init(kms);
	if (ret)
		return ret;

	ret = drm_dev_register(&kms->drm, 0);
	if (ret)
		return ret;

	ret = devm_add_action_or_reset(dev, ssd13xx_unplug, &kms->drm);
	if (ret)
		return ret;

	ssd13xx_fbdev_setup(kms);

	return 0;
}

/*
 * Darken the glass, or with keep_lit leave it lit for good. The device is then kept,
 * since some hosts, such as spi-bcm2835, go on to unbind it as they shut down.
 */
void ssd13xx_shutdown(struct device *dev)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);

	if (kms->ctrl.config.keep_lit && system_state != SYSTEM_RESTART) {
		ssd13xx_fbdev_sync(&kms->drm);
		if (ssd13xx_leave_lit(&kms->ctrl)) {
			drm_dev_get(&kms->drm);
			return;
		}
	}

	ssd13xx_halt(&kms->ctrl);
}

static int ssd13xx_suspend(struct device *dev)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);
	int ret;

	ssd13xx_fbdev_set_suspend(&kms->drm, true);

	ret = drm_mode_config_helper_suspend(&kms->drm);
	if (ret)
		ssd13xx_fbdev_set_suspend(&kms->drm, false);
	else
		ssd13xx_halt(&kms->ctrl);

	return ret;
}

static int ssd13xx_resume(struct device *dev)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);
	int ret;

	ssd13xx_restart(&kms->ctrl);
	ret = drm_mode_config_helper_resume(&kms->drm);
	ssd13xx_fbdev_set_suspend(&kms->drm, false);

	return ret;
}

EXPORT_GPL_SIMPLE_DEV_PM_OPS(ssd13xx_pm_ops, ssd13xx_suspend, ssd13xx_resume);

MODULE_AUTHOR("The nhd-oled project");
MODULE_DESCRIPTION("Library for Solomon SSD13xx OLED controllers");
MODULE_LICENSE("GPL");
