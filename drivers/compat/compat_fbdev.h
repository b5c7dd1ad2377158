/* SPDX-License-Identifier: GPL-2.0-only */
/* The fbdev helper and its client on older kernels */

#ifndef NHD_OLED_COMPAT_FBDEV_H
#define NHD_OLED_COMPAT_FBDEV_H

#include <linux/fb.h>
#include <linux/slab.h>

#include <drm/drm_client.h>
#include <drm/drm_fb_helper.h>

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

#ifndef HAVE_DRM_CLIENT_FREE
/* The only client that the drivers release is the fbdev helper's. */
static inline void compat_drm_client_release(struct drm_client_dev *client)
{
	struct drm_fb_helper *helper = drm_fb_helper_from_client(client);

	drm_client_release(client);
	drm_fb_helper_unprepare(helper);
	kfree(helper);
}

#define drm_client_release compat_drm_client_release
#endif

/* Before 6.6 these macros have other names, or are missing. */
#ifndef FB_GEN_DEFAULT_DEFERRED_SYSMEM_OPS
#define COMPAT_FB_DRAW(name, draw, type, damage_area)					\
	static void name(struct fb_info *info, const struct type *what)			\
	{										\
		draw(info, what);							\
		damage_area(info, what->dx, what->dy, what->width, what->height);	\
	}

#define FB_GEN_DEFAULT_DEFERRED_SYSMEM_OPS(prefix, damage_range, damage_area)		\
	static void prefix##_area(struct fb_info *info, u32 x, u32 y, u32 w, u32 h)	\
	{										\
		damage_area(info, x, y, w, h);						\
	}										\
	COMPAT_FB_DRAW(prefix##_fillrect, sys_fillrect, fb_fillrect, prefix##_area)	\
	COMPAT_FB_DRAW(prefix##_copyarea, sys_copyarea, fb_copyarea, prefix##_area)	\
	COMPAT_FB_DRAW(prefix##_imageblit, sys_imageblit, fb_image, prefix##_area)	\
	static ssize_t prefix##_write(struct fb_info *info, const char __user *from,	\
				      size_t count, loff_t *position)			\
	{										\
		ssize_t done = fb_sys_write(info, from, count, position);		\
											\
		if (done > 0)								\
			damage_range(info, *position - done, done);			\
		return done;								\
	}

#undef __FB_DEFAULT_DEFERRED_OPS_RDWR
#define __FB_DEFAULT_DEFERRED_OPS_RDWR(prefix) .fb_read = fb_sys_read, .fb_write = prefix##_write

#undef __FB_DEFAULT_DEFERRED_OPS_DRAW
#define __FB_DEFAULT_DEFERRED_OPS_DRAW(prefix) \
	.fb_fillrect = prefix##_fillrect, .fb_copyarea = prefix##_copyarea, \
	.fb_imageblit = prefix##_imageblit
#endif

#endif
