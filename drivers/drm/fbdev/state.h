/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_FBDEV_STATE_H
#define SSD13XX_FBDEV_STATE_H

#include <linux/fb.h>

#include <drm/clients/drm_fbdev_helper.h>

#include "fbdev/client.h"
#include "fbdev/fbdev.h"
#include "fbdev/map.h"
#include "kms/kms.h"

/* Whose picture the framebuffer holds */
enum ssd13xx_fbdev_owner {
	SSD13XX_OWNER_CONSOLE,
	SSD13XX_OWNER_PROGRAM,	/* the console draws nothing */
	SSD13XX_OWNER_GONE,	/* the console has no cursor, but its next text shows */
};

/**
 * struct ssd13xx_fbdev - the state of /dev/fbN
 * @helper: its lock is held while a frame is committed, and protects @client
 * @info: the helper's, once it is filled in
 * @kms: the panel. This holds a reference on its backlight.
 * @users: how often programs have this open. The fb_info's lock protects it.
 * @defio: makes fsync() flush the fb_info's deferred_work, and is not used otherwise
 * @map: the memory that programs draw in
 * @client: shows the visible page of it
 * @suspended: nothing is sent until the device resumes
 * @lock: protects @wish, and keeps a write() from being shown in part. The
 *        console waits for it, so it is never held while a frame goes out.
 * @wish: what the next frame is to be
 * @owner: an enum ssd13xx_fbdev_owner
 * @repaint: gives the framebuffer back to the console
 * @new_picture: somebody has drawn or panned since the last frame
 * @used: a program has written to @map, or mapped it
 * @watch: waits for a pause in the drawing
 * @drawing: set by every sign of drawing, and cleared by @watch
 * @unsent: set like @drawing, and cleared as a frame is sent
 * @pauses: how often @watch has waited since the last frame
 * @destroyed: if not NULL, an unload waits for it. Otherwise removal has pinned the module.
 */
struct ssd13xx_fbdev {
	struct drm_fb_helper helper;
	struct fb_info *info;
	struct ssd13xx_kms *kms;
	unsigned int users;
	struct fb_deferred_io defio;
	struct ssd13xx_fbdev_map map;
	struct ssd13xx_fbdev_client client;
	bool suspended;
	struct mutex lock; /* see above */
	struct ssd13xx_fbdev_wish wish;
	atomic_t owner;
	struct work_struct repaint;
	atomic_t new_picture;
	bool used;
	struct work_struct watch;
	atomic_t drawing;
	atomic_t unsent;
	atomic_t pauses;
	struct completion *destroyed;
};

static inline struct ssd13xx_fbdev *to_ssd13xx_fbdev(struct drm_fb_helper *helper)
{
	return container_of(helper, struct ssd13xx_fbdev, helper);
}

#endif
