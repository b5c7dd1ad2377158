/* SPDX-License-Identifier: GPL-2.0-only */
/* The fbdev helper and its client on older kernels */

#ifndef NHD_OLED_COMPAT_FBDEV_H
#define NHD_OLED_COMPAT_FBDEV_H

#include <linux/fb.h>
#include <linux/mm.h>

#include <drm/clients/drm_fbdev_helper.h>
#include <drm/drm_client.h>

#ifndef HAVE_DRM_CLIENT_BUFFER_CREATE_DUMB
#define drm_client_buffer_create_dumb drm_client_framebuffer_create
#endif

#ifndef HAVE_DRM_CLIENT_BUFFER_DELETE
#define drm_client_buffer_delete drm_client_framebuffer_delete
#endif

#ifdef HAVE_DRM_FB_HELPER_UNREGISTER_FBI
#define drm_fb_helper_unregister_info drm_fb_helper_unregister_fbi
#endif

#ifndef HAVE_DRM_FB_HELPER_UNPREPARE
#define drm_fb_helper_unprepare(...) do { } while (0)
#endif

/* The fb_info that an fbdev_probe callback fills in. The helper frees it in every case. */
static inline struct fb_info *compat_drm_fb_helper_info(struct drm_fb_helper *helper)
{
#if defined(HAVE_DRM_FB_HELPER_ALLOC_FBI)
	return drm_fb_helper_alloc_fbi(helper);
#elif defined(HAVE_DRM_FB_HELPER_ALLOC_INFO)
	return drm_fb_helper_alloc_info(helper);
#else
	return helper->info;
#endif
}

#ifndef HAVE_DRM_FB_HELPER_PREFERRED_BPP
static inline void compat_drm_fb_helper_prepare(struct drm_device *drm,
						struct drm_fb_helper *helper, unsigned int bpp,
						const struct drm_fb_helper_funcs *funcs)
{
	drm_fb_helper_prepare(drm, helper, funcs);
	helper->preferred_bpp = bpp;
}

static inline int compat_drm_fb_helper_initial_config(struct drm_fb_helper *helper)
{
	return drm_fb_helper_initial_config(helper, helper->preferred_bpp);
}

#define drm_fb_helper_prepare compat_drm_fb_helper_prepare
#define drm_fb_helper_initial_config compat_drm_fb_helper_initial_config
#endif

/* In the newest kernel the callback is in struct drm_driver. */
#ifdef HAVE_DRM_DRIVER_FBDEV_PROBE
#define COMPAT_FB_HELPER_FUNCS(...)
#else
#define COMPAT_FB_HELPER_FUNCS(callback) .fb_probe = (callback)
#endif

#ifdef HAVE_DRM_CLIENT_RESTORE_FORCE
#define COMPAT_DEFINE_CLIENT_RESTORE(...)
#define COMPAT_CLIENT_RESTORE(callback) callback
#else
#define COMPAT_DEFINE_CLIENT_RESTORE(callback)				\
	static int callback##_unforced(struct drm_client_dev *client)	\
	{								\
		return (callback)(client, false);			\
	}
#define COMPAT_CLIENT_RESTORE(callback) callback##_unforced
#endif

#ifndef HAVE_VM_FLAGS_SET
#define vm_flags_set(vma, flags) ((vma)->vm_flags |= (flags))
#endif

#endif
