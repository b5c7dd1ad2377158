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

#if IS_ENABLED(CONFIG_DRM_KMS_HELPER)
#include "compat_drm.h"
#endif

/* Older kernels refuse the second request for a pin. */
#ifndef HAVE_GPIOD_IS_SHARED
#define gpiod_is_shared(...) false
#endif

#ifndef HAVE_SPI_GET_CSGPIOD
#define spi_get_csgpiod(spi, ...) ((spi)->cs_gpiod)
#endif

#ifndef HAVE_SYSTEM_DFL_LONG_WQ
#define system_dfl_long_wq system_unbound_wq
#endif

#ifdef HAVE_I2C_PROBE_WITHOUT_ID
#define COMPAT_I2C_PROBE(callback) .probe = (callback)
#else
#define COMPAT_I2C_PROBE(callback) .probe_new = (callback)
#endif

#endif
