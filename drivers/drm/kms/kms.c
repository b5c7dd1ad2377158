// SPDX-License-Identifier: GPL-2.0-only
/*
 * Mode setting: one plane, one CRTC and one fixed mode
 *
 * A commit sends its frame before it completes. A flip also waits for the first
 * vblank after it began, which a long frame has already passed. Only a commit that
 * is unsynced, which DRM calls a legacy cursor update, completes as its frame
 * starts to go.
 */

#include <linux/dma-direction.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_blend.h>
#include <drm/drm_color_mgmt.h>
#include <drm/drm_damage_helper.h>
#include <drm/drm_drv.h>
#include <drm/drm_encoder.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem.h>
#include <drm/drm_gem_atomic_helper.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_managed.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_print.h>
#include <drm/drm_probe_helper.h>
#include <drm/drm_vblank.h>

#include "kms/gem.h"
#include "kms/kms.h"

/* The controllers' real scan rates depend on their RC oscillators, so this one is nominal. */
#define SSD13XX_REFRESH_HZ	60

/* A mode's clock is in whole kHz, so small glass needs blanking to come near that rate. */
#define SSD13XX_MIN_TOTAL	64U

/* A client's timings are not used, but those that can only be a mistake are refused. */
#define SSD13XX_MAX_CLOCK_KHZ	1000000

/* A framebuffer may be larger than the mode, so that a client can pan over it. */
#define SSD13XX_MAX_FB_SIDE	4096

/* Alpha is premultiplied, so over black it makes no difference. */
static const u32 ssd13xx_formats[] = {
	DRM_FORMAT_XRGB8888, DRM_FORMAT_RGB565, DRM_FORMAT_ARGB8888,
};

static const u64 ssd13xx_modifiers[] = { DRM_FORMAT_MOD_LINEAR, DRM_FORMAT_MOD_INVALID };

/* Refuse an imported buffer in I/O memory, since pixels are read with plain loads. */
static int ssd13xx_check_memory(struct drm_framebuffer *fb)
{
	struct iosys_map map[DRM_FORMAT_MAX_PLANES];
	int ret;

	if (!fb || !fb->obj[0]->import_attach)
		return 0;

	ret = drm_gem_fb_vmap(fb, map, NULL);
	if (ret)
		return ret;

	if (map[0].is_iomem) {
		drm_dbg_kms(fb->dev, "the framebuffer is in I/O memory\n");
		ret = -EINVAL;
	}
	drm_gem_fb_vunmap(fb, map);

	return ret;
}

static int ssd13xx_plane_check(struct drm_plane *plane, struct drm_atomic_commit *state)
{
	struct drm_plane_state *new = drm_atomic_get_new_plane_state(state, plane);
	struct drm_crtc_state *crtc_state = NULL;
	int ret;

	if (new->crtc)
		crtc_state = drm_atomic_get_new_crtc_state(state, new->crtc);

	ret = drm_atomic_helper_check_plane_state(new, crtc_state, DRM_PLANE_NO_SCALING,
						  DRM_PLANE_NO_SCALING, false, true);
	if (ret)
		return ret;

	return ssd13xx_check_memory(new->fb);
}

static void ssd13xx_plane_update(struct drm_plane *plane, struct drm_atomic_commit *state)
{
	struct drm_plane_state *old = drm_atomic_get_old_plane_state(state, plane);
	struct drm_plane_state *new = drm_atomic_get_new_plane_state(state, plane);
	struct ssd13xx_controller *ctrl = &to_ssd13xx_kms(plane->dev)->ctrl;
	int x = new->src.x1 >> 16, y = new->src.y1 >> 16;
	struct drm_atomic_helper_damage_iter iter;
	struct drm_framebuffer *fb = new->fb;
	struct ssd13xx_picture picture;
	struct drm_rect damage;

	if (!new->visible || ssd13xx_gem_sync_for_cpu(fb->obj[0]) ||
	    drm_gem_fb_begin_cpu_access(fb, DMA_FROM_DEVICE))
		return;

	picture.pitch = fb->pitches[0];
	picture.rgb565 = fb->format->format == DRM_FORMAT_RGB565;
	picture.pixels = to_drm_shadow_plane_state(new)->data[0].vaddr +
			 y * picture.pitch + x * fb->format->cpp[0];

	mutex_lock(&ctrl->ram.lock);
	if (ctrl->new_layout) {
		ssd13xx_convert(ctrl->ram.frame, &ctrl->config.layout, &picture, NULL);
		ctrl->new_layout = false;
	} else {
		drm_atomic_helper_damage_iter_init(&iter, old, new);
		drm_atomic_for_each_plane_damage(&iter, &damage) {
			drm_rect_translate(&damage, -x, -y);
			ssd13xx_convert(ctrl->ram.frame, &ctrl->config.layout, &picture, &damage);
		}
	}
	ssd13xx_ram_changed(&ctrl->ram);
	mutex_unlock(&ctrl->ram.lock);

	drm_gem_fb_end_cpu_access(fb, DMA_FROM_DEVICE);
}

static const struct drm_plane_helper_funcs ssd13xx_plane_helper_funcs = {
	DRM_GEM_SHADOW_PLANE_HELPER_FUNCS,
	.atomic_check = ssd13xx_plane_check,
	.atomic_update = ssd13xx_plane_update,
};

static const struct drm_plane_funcs ssd13xx_plane_funcs = {
	DRM_GEM_SHADOW_PLANE_FUNCS,
	.update_plane = drm_atomic_helper_update_plane,
	.disable_plane = drm_atomic_helper_disable_plane,
	.destroy = drm_plane_cleanup,
};

static enum drm_mode_status ssd13xx_crtc_mode_valid(struct drm_crtc *crtc,
						    const struct drm_display_mode *mode)
{
	if (mode->clock > SSD13XX_MAX_CLOCK_KHZ)
		return MODE_CLOCK_HIGH;
	if (mode->vscan > 1)
		return MODE_NO_VSCAN;

	return drm_crtc_helper_mode_valid_fixed(crtc, mode, &to_ssd13xx_kms(crtc->dev)->mode);
}

static int ssd13xx_crtc_check(struct drm_crtc *crtc, struct drm_atomic_commit *state)
{
	struct drm_crtc_state *new = drm_atomic_get_new_crtc_state(state, crtc);

	if (new->gamma_lut && drm_color_lut_size(new->gamma_lut) != crtc->gamma_size) {
		drm_dbg_kms(crtc->dev, "GAMMA_LUT must have %u entries\n", crtc->gamma_size);
		return -EINVAL;
	}

	/* Whatever timings a client gives, vblanks come at the panel's rate. */
	drm_mode_copy(&new->adjusted_mode, &to_ssd13xx_kms(crtc->dev)->mode);

	return new->enable ? drm_atomic_helper_check_crtc_primary_plane(new) : 0;
}

/* Fill in the copy that GETGAMMA reads. DRM follows neither GAMMA_LUT nor any size but 256. */
static void ssd13xx_crtc_store_gamma(struct drm_crtc *crtc, const struct drm_color_lut *lut)
{
	unsigned int size = crtc->gamma_size;

	for (unsigned int i = 0; i < size; i++) {
		struct drm_color_lut entry = ssd13xx_lut_entry(lut, i, size);

		crtc->gamma_store[i] = entry.red;
		crtc->gamma_store[size + i] = entry.green;
		crtc->gamma_store[2 * size + i] = entry.blue;
	}
}

static void ssd13xx_crtc_flush(struct drm_crtc *crtc, struct drm_atomic_commit *state)
{
	struct drm_crtc_state *new = drm_atomic_get_new_crtc_state(state, crtc);
	struct ssd13xx_controller *ctrl = &to_ssd13xx_kms(crtc->dev)->ctrl;

	if (new->color_mgmt_changed) {
		const struct drm_color_lut *lut = new->gamma_lut ? new->gamma_lut->data : NULL;

		ssd13xx_crtc_store_gamma(crtc, lut);
		mutex_lock(&ctrl->lock);
		ssd13xx_gamma_from_lut(&ctrl->gamma, &ctrl->config, lut);
		ctrl->changed |= SSD13XX_GAMMA;
		mutex_unlock(&ctrl->lock);
	}

	ssd13xx_queue_frame(ctrl);
	if (state->legacy_cursor_update)
		ssd13xx_wait_until_taken(ctrl);
	else
		ssd13xx_wait_until_sent(ctrl);
}

static void ssd13xx_crtc_set_active(struct drm_crtc *crtc, bool active)
{
	struct ssd13xx_controller *ctrl = &to_ssd13xx_kms(crtc->dev)->ctrl;

	mutex_lock(&ctrl->lock);
	ctrl->active = active;
	ssd13xx_update(ctrl);
	mutex_unlock(&ctrl->lock);
}

static void ssd13xx_crtc_enable(struct drm_crtc *crtc, struct drm_atomic_commit *state)
{
	ssd13xx_crtc_set_active(crtc, true);
	drm_crtc_vblank_on(crtc);
}

static void ssd13xx_crtc_disable(struct drm_crtc *crtc, struct drm_atomic_commit *state)
{
	drm_crtc_vblank_off(crtc);
	ssd13xx_crtc_set_active(crtc, false);
}

static const struct drm_crtc_helper_funcs ssd13xx_crtc_helper_funcs = {
	.mode_valid = ssd13xx_crtc_mode_valid,
	.atomic_check = ssd13xx_crtc_check,
	.atomic_flush = ssd13xx_crtc_flush,
	.atomic_enable = ssd13xx_crtc_enable,
	.atomic_disable = ssd13xx_crtc_disable,
};

static const struct drm_crtc_funcs ssd13xx_crtc_funcs = {
	COMPAT_CREATE_STATE(crtc),
	.destroy = drm_crtc_cleanup,
	.set_config = drm_atomic_helper_set_config,
	.page_flip = drm_atomic_helper_page_flip,
	.atomic_duplicate_state = drm_atomic_helper_crtc_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_crtc_destroy_state,
	.enable_vblank = ssd13xx_vblank_enable,
	.disable_vblank = ssd13xx_vblank_disable,
	.get_vblank_timestamp = ssd13xx_vblank_timestamp,
};

static int ssd13xx_connector_get_modes(struct drm_connector *connector)
{
	return drm_connector_helper_get_modes_fixed(connector,
						    &to_ssd13xx_kms(connector->dev)->mode);
}

static const struct drm_connector_helper_funcs ssd13xx_connector_helper_funcs = {
	.get_modes = ssd13xx_connector_get_modes,
};

static const struct drm_connector_funcs ssd13xx_connector_funcs = {
	COMPAT_CREATE_STATE(connector),
	.fill_modes = drm_helper_probe_single_connector_modes,
	.destroy = drm_connector_cleanup,
	.atomic_duplicate_state = drm_atomic_helper_connector_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_connector_destroy_state,
};

/* Commit for a KMS client, whose picture ends any look that was left. Resume brings no new one. */
static int ssd13xx_commit_client(struct drm_device *drm, struct drm_atomic_commit *state,
				 bool nonblock)
{
	struct ssd13xx_kms *kms = to_ssd13xx_kms(drm);
	struct drm_plane_state *new = drm_atomic_get_new_plane_state(state, &kms->plane);

	if (new && new->fb && !state->duplicated)
		ssd13xx_controls_note_picture(kms);

	return drm_atomic_helper_commit(drm, state, nonblock);
}

static const struct drm_mode_config_funcs ssd13xx_mode_config_funcs = {
	.fb_create = drm_gem_fb_create_with_dirty,
	.atomic_check = drm_atomic_helper_check,
	.atomic_commit = ssd13xx_commit_client,
};

/* A flip brings another framebuffer, or is one that a client wants to hear of. */
static bool ssd13xx_is_flip(struct drm_atomic_commit *state, struct drm_crtc *crtc,
			    const struct drm_pending_event *event)
{
	struct drm_plane_state *old = drm_atomic_get_old_plane_state(state, crtc->primary);
	struct drm_plane_state *new = drm_atomic_get_new_plane_state(state, crtc->primary);

	return event->file_priv || event->fence || (new && new->fb != old->fb);
}

/* Send a commit's event, or arm it if it is a flip's and no vblank has come since @began. */
static void ssd13xx_complete(struct drm_atomic_commit *state, struct drm_crtc *crtc, ktime_t began)
{
	struct drm_crtc_state *new = drm_atomic_get_new_crtc_state(state, crtc);

	if (!new || !new->event)
		return;

	spin_lock_irq(&crtc->dev->event_lock);
	if (!ssd13xx_is_flip(state, crtc, &new->event->base) || drm_crtc_vblank_get(crtc)) {
		drm_crtc_send_vblank_event(crtc, new->event);
	} else if (ssd13xx_vblank_latest(crtc) <= began) {
		drm_crtc_arm_vblank_event(crtc, new->event);
	} else {
		/* This brings the count and the time in the event up to date. */
		drm_crtc_accurate_vblank_count(crtc);
		drm_crtc_send_vblank_event(crtc, new->event);
		drm_crtc_vblank_put(crtc);
	}
	new->event = NULL;
	spin_unlock_irq(&crtc->dev->event_lock);
}

/* Unlike the default, this holds the event back until the CRTC's enable has sent the frame. */
static void ssd13xx_commit_tail(struct drm_atomic_commit *state)
{
	ktime_t began = ktime_get();

	drm_atomic_helper_commit_modeset_disables(state->dev, state);
	drm_atomic_helper_commit_planes(state->dev, state, 0);
	drm_atomic_helper_commit_modeset_enables(state->dev, state);
	ssd13xx_complete(state, &to_ssd13xx_kms(state->dev)->vblank.crtc, began);
	drm_atomic_helper_commit_hw_done(state);
	drm_atomic_helper_wait_for_flip_done(state->dev, state);
	drm_atomic_helper_cleanup_planes(state->dev, state);
}

static const struct drm_mode_config_helper_funcs ssd13xx_mode_config_helper_funcs = {
	.atomic_commit_tail = ssd13xx_commit_tail,
};

static void ssd13xx_mode_init(struct ssd13xx_kms *kms)
{
	const struct ssd13xx_panel *panel = &kms->ctrl.config.panel;
	unsigned int width = panel->width, width_mm = panel->width_mm;
	unsigned int height = panel->height, height_mm = panel->height_mm;

	if (kms->ctrl.config.layout.transpose) {
		swap(width, height);
		swap(width_mm, height_mm);
	}

	kms->mode = (struct drm_display_mode){
		DRM_MODE_INIT(SSD13XX_REFRESH_HZ, width, height, width_mm, height_mm)
	};
	kms->mode.htotal = max(width, SSD13XX_MIN_TOTAL);
	kms->mode.vtotal = max(height, SSD13XX_MIN_TOTAL);
	kms->mode.clock = kms->mode.htotal * kms->mode.vtotal * SSD13XX_REFRESH_HZ / 1000;
	drm_mode_set_crtcinfo(&kms->mode, 0);
}

static int ssd13xx_crtc_init(struct ssd13xx_kms *kms)
{
	unsigned int levels = kms->ctrl.config.panel.chip->levels;
	int ret;

	ret = drm_universal_plane_init(&kms->drm, &kms->plane, 0, &ssd13xx_plane_funcs,
				       ssd13xx_formats, ARRAY_SIZE(ssd13xx_formats),
				       ssd13xx_modifiers, DRM_PLANE_TYPE_PRIMARY, NULL);
	if (ret)
		return ret;

	drm_plane_helper_add(&kms->plane, &ssd13xx_plane_helper_funcs);
	drm_plane_enable_fb_damage_clips(&kms->plane);

	ret = drm_plane_create_blend_mode_property(&kms->plane, BIT(DRM_MODE_BLEND_PREMULTI));
	if (ret)
		return ret;

	ret = drm_crtc_init_with_planes(&kms->drm, &kms->vblank.crtc, &kms->plane, NULL,
					&ssd13xx_crtc_funcs, NULL);
	if (ret)
		return ret;

	drm_crtc_helper_add(&kms->vblank.crtc, &ssd13xx_crtc_helper_funcs);
	drm_crtc_enable_color_mgmt(&kms->vblank.crtc, 0, false, levels);

	ret = drm_mode_crtc_set_gamma_size(&kms->vblank.crtc, levels);
	if (!ret)
		ssd13xx_crtc_store_gamma(&kms->vblank.crtc, NULL);

	return ret;
}

static int ssd13xx_connector_init(struct ssd13xx_kms *kms)
{
	struct drm_encoder *encoder;
	int ret;

	encoder = drmm_plain_encoder_alloc(&kms->drm, NULL, DRM_MODE_ENCODER_NONE, NULL);
	if (IS_ERR(encoder))
		return PTR_ERR(encoder);

	encoder->possible_crtcs = drm_crtc_mask(&kms->vblank.crtc);

	/* Compositors disagree on the name of an SPI connector, by which touch finds its output. */
	ret = drm_connector_init(&kms->drm, &kms->connector, &ssd13xx_connector_funcs,
				 DRM_MODE_CONNECTOR_Unknown);
	if (ret)
		return ret;

	drm_connector_helper_add(&kms->connector, &ssd13xx_connector_helper_funcs);
	kms->connector.dpms = DRM_MODE_DPMS_OFF;

	return drm_connector_attach_encoder(&kms->connector, encoder);
}

int ssd13xx_kms_init(struct ssd13xx_kms *kms)
{
	struct drm_mode_config *config = &kms->drm.mode_config;
	int ret;

	ssd13xx_mode_init(kms);

	ret = drmm_mode_config_init(&kms->drm);
	if (ret)
		return ret;

	config->min_width = 1;
	config->min_height = 1;
	config->max_width = SSD13XX_MAX_FB_SIDE;
	config->max_height = SSD13XX_MAX_FB_SIDE;
	config->preferred_depth = min(kms->ctrl.config.bpp, 24U);
	config->funcs = &ssd13xx_mode_config_funcs;
	config->helper_private = &ssd13xx_mode_config_helper_funcs;

	ret = ssd13xx_crtc_init(kms);
	if (ret)
		return ret;

	ret = ssd13xx_vblank_init(&kms->vblank, &kms->mode);
	if (ret)
		return ret;

	ret = ssd13xx_connector_init(kms);
	if (ret)
		return ret;

	return drm_mode_config_create_initial_state(&kms->drm);
}
