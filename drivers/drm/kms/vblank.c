// SPDX-License-Identifier: GPL-2.0-only
/*
 * Vblanks from a timer
 *
 * They fall on whole multiples of the frame time, whether or not the timer
 * runs. So it can stop as soon as nobody waits, and DRM still knows how many
 * have passed. DRM's own timer starts a new phase each time it is enabled.
 */

#include <linux/math64.h>

#include <drm/drm_managed.h>
#include <drm/drm_vblank.h>

#include "kms/vblank.h"

/* Return the time of the latest vblank. */
ktime_t ssd13xx_vblank_latest(struct drm_crtc *crtc)
{
	u32 frame_ns = container_of(crtc, struct ssd13xx_vblank, crtc)->frame_ns;

	return div_u64(ktime_get_ns(), frame_ns) * frame_ns;
}

bool ssd13xx_vblank_timestamp(struct drm_crtc *crtc, int *max_error, ktime_t *time, bool in_irq)
{
	*time = ssd13xx_vblank_latest(crtc);

	return true;
}

int ssd13xx_vblank_enable(struct drm_crtc *crtc)
{
	struct ssd13xx_vblank *vblank = container_of(crtc, struct ssd13xx_vblank, crtc);

	hrtimer_start(&vblank->timer, ktime_add_ns(ssd13xx_vblank_latest(crtc), vblank->frame_ns),
		      HRTIMER_MODE_ABS);

	return 0;
}

/* Stop the timer, or let a running one stop at its next tick: it may wait for DRM's lock. */
void ssd13xx_vblank_disable(struct drm_crtc *crtc)
{
	hrtimer_try_to_cancel(&container_of(crtc, struct ssd13xx_vblank, crtc)->timer);
}

/* Start the timer again. Unlike forwarding it, that is safe while another CPU does the same. */
static enum hrtimer_restart ssd13xx_vblank_tick(struct hrtimer *timer)
{
	struct drm_crtc *crtc = &container_of(timer, struct ssd13xx_vblank, timer)->crtc;

	if (drm_crtc_handle_vblank(crtc))
		ssd13xx_vblank_enable(crtc);

	return HRTIMER_NORESTART;
}

static void ssd13xx_vblank_release(struct drm_device *drm, void *timer)
{
	hrtimer_cancel(timer);
}

int ssd13xx_vblank_init(struct ssd13xx_vblank *vblank, const struct drm_display_mode *mode)
{
	struct drm_device *drm = vblank->crtc.dev;
	int ret;

	vblank->frame_ns = div_u64((u64)mode->htotal * mode->vtotal * NSEC_PER_MSEC, mode->clock);
	hrtimer_setup(&vblank->timer, ssd13xx_vblank_tick, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	drm->vblank_disable_immediate = true;

	ret = drm_vblank_init(drm, 1);
	if (ret)
		return ret;

	return drmm_add_action_or_reset(drm, ssd13xx_vblank_release, &vblank->timer);
}
