/* SPDX-License-Identifier: GPL-2.0-only */
/* Mode setting and the backlight class on older kernels */

#ifndef NHD_OLED_COMPAT_DRM_H
#define NHD_OLED_COMPAT_DRM_H

#include <linux/backlight.h>
#include <linux/hrtimer.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>

#ifndef BACKLIGHT_POWER_ON
#define BACKLIGHT_POWER_ON FB_BLANK_UNBLANK
#endif

#ifdef HAVE_BACKLIGHT_CONTROLS_DEVICE
#define COMPAT_DEFINE_CONTROLS_DEVICE(...)
#define COMPAT_CONTROLS_DEVICE(callback) .controls_device = (callback)
#else
#define COMPAT_DEFINE_CONTROLS_DEVICE(callback)						\
	static int callback##_of_fb(struct backlight_device *backlight, struct fb_info *info)	\
	{										\
		return (callback)(backlight, info->device);				\
	}
#define COMPAT_CONTROLS_DEVICE(callback) .check_fb = callback##_of_fb
#endif

#ifndef HAVE_HRTIMER_SETUP
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*function)(struct hrtimer *),
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

#ifndef HAVE_STRUCT_DRM_ATOMIC_COMMIT
#define drm_atomic_commit drm_atomic_state
#define drm_atomic_commit_alloc drm_atomic_state_alloc
#define drm_atomic_commit_put drm_atomic_state_put
#endif

#ifdef HAVE_DRM_CREATE_STATE
#define COMPAT_CREATE_STATE(object) .atomic_create_state = drm_atomic_helper_##object##_create_state
#else
#define COMPAT_CREATE_STATE(object) .reset = drm_atomic_helper_##object##_reset
#endif

#ifdef HAVE_DRM_GEM_RESET_SHADOW_PLANE
/* Reset a device that has one object of each kind, and see whether each has got a state. */
static inline int compat_drm_mode_config_create_initial_state(struct drm_device *drm)
{
	struct drm_mode_config *config = &drm->mode_config;

	drm_mode_config_reset(drm);
	if (!list_first_entry(&config->plane_list, struct drm_plane, head)->state ||
	    !list_first_entry(&config->crtc_list, struct drm_crtc, head)->state ||
	    !list_first_entry(&config->connector_list, struct drm_connector, head)->state)
		return -ENOMEM;

	return 0;
}

#define drm_mode_config_create_initial_state compat_drm_mode_config_create_initial_state
#endif

#ifndef HAVE_DRM_CHECK_CRTC_PRIMARY_PLANE
#define drm_atomic_helper_check_crtc_primary_plane(state) \
	drm_atomic_helper_check_crtc_state(state, false)
#endif

#ifdef HAVE_DRM_DRIVER_DATE
#define COMPAT_DRM_DRIVER_DATE .date = "0",
#else
#define COMPAT_DRM_DRIVER_DATE
#endif

/* In the newest kernel this is just ".fbdev_probe = callback". */
#ifdef HAVE_DRM_DRIVER_FBDEV_PROBE
#define COMPAT_DRM_DRIVER_OPS(callback) COMPAT_DRM_DRIVER_DATE .fbdev_probe = (callback)
#else
#define COMPAT_DRM_DRIVER_OPS(...) COMPAT_DRM_DRIVER_DATE
#endif

#ifdef CONFIG_DRM_FBDEV_EMULATION
#include "compat_fbdev.h"
#endif

#endif
