/* SPDX-License-Identifier: GPL-2.0-only */
/* Stands in for the header that 6.14 moved here, and for the fbdev client that 6.13 added. */

#ifndef NHD_OLED_DRM_CLIENT_SETUP_H
#define NHD_OLED_DRM_CLIENT_SETUP_H

#if defined(HAVE_DRM_DRIVER_FBDEV_PROBE) && defined(CONFIG_DRM_CLIENT_SETUP)

#include <drm/drm_client_setup.h>

#elif defined(HAVE_DRM_DRIVER_FBDEV_PROBE) && defined(CONFIG_DRM_FBDEV_EMULATION)

#include <drm/drm_fbdev_client.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_print.h>

static void drm_client_setup_with_fourcc(struct drm_device *drm, u32 fourcc)
{
	int ret = drm_fbdev_client_setup(drm, drm_format_info(fourcc));

	if (ret)
		drm_warn(drm, "cannot set up fbdev: %pe\n", ERR_PTR(ret));
}

#elif !defined(CONFIG_DRM_FBDEV_EMULATION)

#define drm_client_setup_with_fourcc(...) do { } while (0)

#else

#include <drm/drm_fourcc.h>
#include <drm/drm_print.h>

/* This kernel's struct drm_driver has no place for the callback, so it is named here. */
#include "../../../../drm/ssd13xx.h"

static const struct drm_fb_helper_funcs compat_fbdev_helper_funcs = {
	.fb_probe = ssd13xx_fbdev_probe,
};

/* The last reference to the fb_info takes the client with it. */
static void compat_fbdev_unregister(struct drm_client_dev *client)
{
	drm_fb_helper_unregister_info(drm_fb_helper_from_client(client));
}

#ifdef HAVE_DRM_CLIENT_RESTORE_FORCE
static int compat_fbdev_restore(struct drm_client_dev *client, bool force)
{
	return force ? drm_client_modeset_commit_locked(client) : drm_client_modeset_commit(client);
}
#else
#define compat_fbdev_restore drm_client_modeset_commit
#endif

/* The connector is always there, so this client needs no hotplug callback. */
static const struct drm_client_funcs compat_fbdev_client_funcs = {
	.owner = THIS_MODULE,
	.unregister = compat_fbdev_unregister,
	.restore = compat_fbdev_restore,
};

static int compat_fbdev_setup(struct drm_device *drm, unsigned int bpp)
{
	struct drm_fb_helper *helper = kzalloc(sizeof(*helper), GFP_KERNEL);
	int ret;

	if (!helper)
		return -ENOMEM;

	ret = drm_client_init(drm, &helper->client, "fbdev", &compat_fbdev_client_funcs);
	if (ret) {
		kfree(helper);
		return ret;
	}

#ifdef HAVE_DRM_FB_HELPER_PREFERRED_BPP
	drm_fb_helper_prepare(drm, helper, bpp, &compat_fbdev_helper_funcs);
	ret = drm_fb_helper_init(drm, helper) ?: drm_fb_helper_initial_config(helper);
#else
	drm_fb_helper_prepare(drm, helper, &compat_fbdev_helper_funcs);
	ret = drm_fb_helper_init(drm, helper) ?: drm_fb_helper_initial_config(helper, bpp);
#endif

	/* With drm_kms_helper.fbdev_emulation=0 that succeeds, and makes nothing. */
	if (!ret && helper->fb) {
		drm_client_register(&helper->client);
		return 0;
	}

	drm_fb_helper_fini(helper);
	drm_client_release(&helper->client);

	return ret;
}

static void drm_client_setup_with_fourcc(struct drm_device *drm, u32 fourcc)
{
	int ret = compat_fbdev_setup(drm, BITS_PER_BYTE * drm_format_info(fourcc)->cpp[0]);

	if (ret)
		drm_warn(drm, "cannot set up fbdev: %pe\n", ERR_PTR(ret));
}

#endif
#endif
