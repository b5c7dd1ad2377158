/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_FBDEV_H
#define SSD13XX_FBDEV_H

#include <linux/types.h>

struct drm_device;
struct drm_fb_helper;
struct drm_fb_helper_surface_size;
struct ssd13xx_kms;

#ifdef CONFIG_DRM_FBDEV_EMULATION
void ssd13xx_fbdev_setup(struct ssd13xx_kms *kms);
int ssd13xx_fbdev_probe(struct drm_fb_helper *helper, struct drm_fb_helper_surface_size *sizes);
void ssd13xx_fbdev_sync(struct drm_device *drm);
void ssd13xx_fbdev_set_suspend(struct drm_device *drm, bool suspend);
#else
static inline void ssd13xx_fbdev_setup(struct ssd13xx_kms *kms) { }
#define ssd13xx_fbdev_probe NULL
static inline void ssd13xx_fbdev_sync(struct drm_device *drm) { }
static inline void ssd13xx_fbdev_set_suspend(struct drm_device *drm, bool suspend) { }
#endif

#endif
