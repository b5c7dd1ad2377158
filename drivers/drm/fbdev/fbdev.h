/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_FBDEV_H
#define SSD13XX_FBDEV_H

#include <linux/types.h>

struct backlight_device;
struct drm_device;
struct drm_fb_helper;
struct drm_fb_helper_surface_size;
struct ssd13xx_status;

/**
 * struct ssd13xx_fbdev_controls - what a program may ask for that KMS has no place for
 * @finish_frames: wait until the frames of unsynced commits are sent
 * @get_status: fill in the light, and the flags as far as the controller knows them
 * @request: any ioctl that is not about the framebuffer
 * @closed: the calling process no longer has the framebuffer open, or nobody has
 * @drawn: a frame has been committed for a program that started at this time
 */
struct ssd13xx_fbdev_controls {
	void (*finish_frames)(struct drm_device *drm);
	void (*get_status)(struct drm_device *drm, struct ssd13xx_status *status);
	int (*request)(struct drm_device *drm, unsigned int cmd, unsigned long arg);
	void (*closed)(struct drm_device *drm, bool by_all);
	void (*drawn)(struct drm_device *drm, u64 start_time);
};

#ifdef CONFIG_DRM_FBDEV_EMULATION
void ssd13xx_fbdev_setup(struct drm_device *drm, struct backlight_device *backlight,
			 const struct ssd13xx_fbdev_controls *controls, unsigned int bpp);
int ssd13xx_fbdev_probe(struct drm_fb_helper *helper, struct drm_fb_helper_surface_size *sizes);
void ssd13xx_fbdev_sync(struct drm_device *drm);
void ssd13xx_fbdev_set_suspend(struct drm_device *drm, bool suspend);
#else
static inline void ssd13xx_fbdev_setup(struct drm_device *drm, struct backlight_device *backlight,
				       const struct ssd13xx_fbdev_controls *controls,
				       unsigned int bpp) { }
#define ssd13xx_fbdev_probe NULL
static inline void ssd13xx_fbdev_sync(struct drm_device *drm) { }
static inline void ssd13xx_fbdev_set_suspend(struct drm_device *drm, bool suspend) { }
#endif

#endif
