// SPDX-License-Identifier: GPL-2.0-only
/* /dev/fbN as a client of KMS, which yields to any DRM master */

#include <linux/string.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_uapi.h>
#include <drm/drm_drv.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>

#include "fbdev/client.h"
#include "kms/kms.h"

/* Add row @y to the damage. Once the clips run out, the last one grows. */
static void ssd13xx_fbdev_client_damage(struct ssd13xx_fbdev_client *client, int y)
{
	struct drm_mode_rect *clip = &client->clips[max(client->clip_count, 1U) - 1];

	if (!client->clip_count || (clip->y2 != y && client->clip_count < SSD13XX_FBDEV_CLIPS)) {
		clip = &client->clips[client->clip_count++];
		*clip = (struct drm_mode_rect){ .y1 = y, .x2 = client->wanted->fb->width };
	}

	clip->y1 = min(clip->y1, y);
	clip->y2 = max(clip->y2, y + 1);
}

/* Copy the rows that differ to the KMS buffer, as programs repaint far more than they change. */
void ssd13xx_fbdev_client_copy(struct ssd13xx_fbdev_client *client,
			       const struct ssd13xx_fbdev_wish *wish)
{
	struct drm_client_buffer *buffer = wish->bpp == 16 ? client->rgb565 : client->xrgb8888;
	const struct drm_framebuffer *fb = buffer->fb;
	size_t length = fb->width * fb->format->cpp[0];
	const u8 *page = wish->page;
	u8 *copy = buffer->map.vaddr;

	client->wanted = buffer;
	client->wish = *wish;

	/* For SysRq-V, DRM's helper may commit this by itself. */
	mutex_lock(&buffer->client->modeset_mutex);
	buffer->client->modesets->fb = buffer->fb;
	mutex_unlock(&buffer->client->modeset_mutex);

	for (int y = 0; y < fb->height; y++, page += wish->pitch, copy += fb->pitches[0]) {
		if (memcmp(copy, page, length)) {
			memcpy(copy, page, length);
			ssd13xx_fbdev_client_damage(client, y);
		}
	}
}

/* Replace all that another client may have left behind. */
static int ssd13xx_fbdev_client_modeset(struct drm_atomic_commit *state, struct drm_mode_set *set,
					struct drm_plane_state *plane, bool active)
{
	struct drm_connector_state *connector;
	struct drm_crtc_state *crtc;
	int ret;

	crtc = drm_atomic_get_crtc_state(state, set->crtc);
	if (IS_ERR(crtc))
		return PTR_ERR(crtc);

	connector = drm_atomic_get_connector_state(state, set->connectors[0]);
	if (IS_ERR(connector))
		return PTR_ERR(connector);

	crtc->active = active;
	crtc->color_mgmt_changed = drm_property_replace_blob(&crtc->gamma_lut, NULL);

	plane->crtc_x = 0;
	plane->crtc_y = 0;
	plane->crtc_w = plane->fb->width;
	plane->crtc_h = plane->fb->height;
	plane->src_x = 0;
	plane->src_y = 0;
	plane->src_w = plane->crtc_w << 16;
	plane->src_h = plane->crtc_h << 16;

	ret = drm_atomic_set_mode_for_crtc(crtc, set->mode);
	if (ret)
		return ret;

	ret = drm_atomic_set_crtc_for_connector(connector, set->crtc);
	if (ret)
		return ret;

	return drm_atomic_set_crtc_for_plane(plane, set->crtc);
}

static int ssd13xx_fbdev_client_build(struct ssd13xx_fbdev_client *client,
				      struct drm_atomic_commit *state, struct drm_mode_set *set,
				      bool modeset, bool whole)
{
	struct drm_plane_state *plane = drm_atomic_get_plane_state(state, set->crtc->primary);
	struct drm_property_blob *clips;

	if (IS_ERR(plane))
		return PTR_ERR(plane);

	drm_atomic_set_fb_for_plane(plane, client->wanted->fb);
	if (modeset)
		return ssd13xx_fbdev_client_modeset(state, set, plane, !client->wish.blanked);
	if (whole)
		return 0;

	clips = drm_property_create_blob(state->dev, client->clip_count * sizeof(*client->clips),
					 client->clips);
	if (IS_ERR(clips))
		return PTR_ERR(clips);

	plane->fb_damage_clips = clips;

	return 0;
}

static bool ssd13xx_fbdev_client_owns(const struct ssd13xx_fbdev_client *client,
				      const struct drm_framebuffer *fb)
{
	return fb == client->rgb565->fb || fb == client->xrgb8888->fb;
}

/* Return false if a KMS client's picture is in the framebuffer's place. */
bool ssd13xx_fbdev_client_is_shown(const struct ssd13xx_fbdev_client *client)
{
	struct drm_plane *plane = client->rgb565->client->modesets->crtc->primary;
	bool is_shown;

	drm_modeset_lock(&plane->mutex, NULL);
	is_shown = ssd13xx_fbdev_client_owns(client, plane->state->fb);
	drm_modeset_unlock(&plane->mutex);

	return is_shown;
}

/* Commit what has changed. As all modeset locks are held, a later master also commits later. */
static int ssd13xx_fbdev_client_commit_locked(struct ssd13xx_fbdev_client *client,
					      struct drm_modeset_acquire_ctx *ctx, bool unsynced)
{
	struct drm_mode_set *set = client->wanted->client->modesets;
	const struct drm_framebuffer *shown = set->crtc->primary->state->fb;
	const struct drm_crtc_state *crtc = set->crtc->state;
	bool is_ours = ssd13xx_fbdev_client_owns(client, shown);
	const struct drm_master *master = READ_ONCE(set->crtc->dev->master);
	bool modeset = (!master || master == client->wish.overruled) &&
		       (!is_ours || crtc->active == client->wish.blanked || crtc->gamma_lut);
	bool whole = shown != client->wanted->fb;
	struct drm_atomic_commit *state;
	int ret;

	if (!modeset && !(is_ours && (whole || client->clip_count)))
		return 0;

	state = drm_atomic_commit_alloc(set->crtc->dev);
	if (!state)
		return -ENOMEM;

	state->acquire_ctx = ctx;
	state->legacy_cursor_update = unsynced && !modeset;
	ret = ssd13xx_fbdev_client_build(client, state, set, modeset, whole);
	if (!ret)
		ret = ssd13xx_kms_commit(state);
	drm_atomic_commit_put(state);

	return ret;
}

/*
 * Show what has been copied. While there is a master, that goes only as far as
 * the master has left our buffer on the plane, unless it is overruled. With
 * @unsynced this need not wait until the frame is on the glass.
 */
int ssd13xx_fbdev_client_commit(struct ssd13xx_fbdev_client *client, bool unsynced)
{
	struct drm_device *drm = client->wanted->client->dev;
	struct drm_modeset_acquire_ctx ctx;
	int idx, ret;

	if (!drm_dev_enter(drm, &idx))
		return 0;

	DRM_MODESET_LOCK_ALL_BEGIN(drm, ctx, 0, ret);
	ret = ssd13xx_fbdev_client_commit_locked(client, &ctx, unsynced);
	DRM_MODESET_LOCK_ALL_END(drm, ctx, ret);

	drm_dev_exit(idx);

	if (!ret)
		client->clip_count = 0;

	return ret;
}

static int ssd13xx_fbdev_client_buffer(struct drm_client_buffer **buffer,
				       struct drm_client_dev *dev, u32 width, u32 height,
				       u32 format)
{
	struct drm_client_buffer *new = drm_client_buffer_create_dumb(dev, width, height, format);
	struct iosys_map map;
	int ret;

	if (IS_ERR(new))
		return PTR_ERR(new);

	ret = drm_client_buffer_vmap(new, &map);
	if (ret)
		drm_client_buffer_delete(new);
	else
		*buffer = new;

	return ret;
}

/* Call ssd13xx_fbdev_client_release() even if this fails. */
int ssd13xx_fbdev_client_init(struct ssd13xx_fbdev_client *client, struct drm_client_dev *dev,
			      u32 width, u32 height)
{
	int ret;

	ret = ssd13xx_fbdev_client_buffer(&client->rgb565, dev, width, height, DRM_FORMAT_RGB565);
	if (ret)
		return ret;

	return ssd13xx_fbdev_client_buffer(&client->xrgb8888, dev, width, height,
					   DRM_FORMAT_XRGB8888);
}

void ssd13xx_fbdev_client_release(struct ssd13xx_fbdev_client *client)
{
	struct drm_client_buffer *buffers[] = { client->rgb565, client->xrgb8888 };

	for (unsigned int i = 0; i < ARRAY_SIZE(buffers) && buffers[i]; i++) {
		drm_client_buffer_vunmap(buffers[i]);
		drm_client_buffer_delete(buffers[i]);
	}
}
