/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_KMS_H
#define SSD13XX_KMS_H

#include <drm/drm_connector.h>
#include <drm/drm_device.h>
#include <drm/drm_modes.h>
#include <drm/drm_plane.h>

#include "controller/controller.h"
#include "kms/controls.h"
#include "kms/vblank.h"

struct drm_atomic_commit;

/* A panel's DRM device with the controller behind it, and the driver data of its bus device */
struct ssd13xx_kms {
	struct drm_device drm;
	struct drm_plane plane;
	struct ssd13xx_vblank vblank;
	struct drm_connector connector;
	struct drm_display_mode mode;
	struct backlight_device *backlight;
	struct ssd13xx_controls controls;
	struct ssd13xx_controller ctrl;
};

static inline struct ssd13xx_kms *to_ssd13xx_kms(struct drm_device *drm)
{
	return container_of(drm, struct ssd13xx_kms, drm);
}

int ssd13xx_kms_init(struct ssd13xx_kms *kms);
int ssd13xx_kms_commit(struct drm_atomic_commit *state);
int ssd13xx_kms_redraw(struct ssd13xx_kms *kms);

#endif
