/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The drivers are written for the newest kernel. This header comes before each
 * of their files, and makes an older kernel look like it. Headers are included
 * before a name in them is redefined.
 */

#ifndef NHD_OLED_COMPAT_H
#define NHD_OLED_COMPAT_H

#ifndef HAVE_WORKING_PROBES
#error "The probes in drivers/compat cannot compile against these headers: see make V=1"
#endif

#ifndef HAVE_PLATFORM_DRIVER_MOD_NAME
#include <linux/platform_device.h>
#define __platform_driver_register(driver, owner, ...) __platform_driver_register(driver, owner)
#endif

#if IS_ENABLED(CONFIG_DRM_KMS_HELPER)
#include "compat_drm.h"
#endif

/* Only a file whose drivers are all I2C drivers can afford this. */
#if defined(COMPAT_I2C_DRIVER) && !defined(HAVE_I2C_PROBE_WITHOUT_ID)
#include <linux/i2c.h>
#include <linux/spi/spi.h>
#define probe probe_new
#endif

#endif
