/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_VBLANK_H
#define SSD13XX_VBLANK_H

#include <linux/hrtimer.h>

#include <drm/drm_crtc.h>

/* A CRTC whose vblanks come from a timer */
struct ssd13xx_vblank {
	struct drm_crtc crtc;
	struct hrtimer timer;
	u32 frame_ns;
};

int ssd13xx_vblank_init(struct ssd13xx_vblank *vblank, const struct drm_display_mode *mode);
ktime_t ssd13xx_vblank_latest(struct drm_crtc *crtc);
int ssd13xx_vblank_enable(struct drm_crtc *crtc);
void ssd13xx_vblank_disable(struct drm_crtc *crtc);
bool ssd13xx_vblank_timestamp(struct drm_crtc *crtc, int *max_error, ktime_t *time, bool in_irq);

#endif
