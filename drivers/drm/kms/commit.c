// SPDX-License-Identifier: GPL-2.0-only
/* The commits that the driver makes for itself */

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_drv.h>

#include "kms/kms.h"

/* Commit without ending a look that was left. The caller knows whether it has a new picture. */
int ssd13xx_kms_commit(struct drm_atomic_commit *state)
{
	return drm_atomic_check_only(state) ?: drm_atomic_helper_commit(state->dev, state, false);
}

static int ssd13xx_redraw_locked(struct drm_plane *plane, struct drm_modeset_acquire_ctx *ctx)
{
	struct drm_atomic_commit *state = drm_atomic_commit_alloc(plane->dev);
	int ret;

	if (!state)
		return -ENOMEM;

	state->acquire_ctx = ctx;
	ret = PTR_ERR_OR_ZERO(drm_atomic_get_plane_state(state, plane));
	if (!ret)
		ret = ssd13xx_kms_commit(state);
	drm_atomic_commit_put(state);

	return ret;
}

/*
 * Bring a new layout to the glass, by committing the plane as it is, whoever
 * owns it. There is no other copy of the picture.
 */
int ssd13xx_kms_redraw(struct ssd13xx_kms *kms)
{
	struct drm_device *drm = &kms->drm;
	struct drm_modeset_acquire_ctx ctx;
	int ret;

	DRM_MODESET_LOCK_ALL_BEGIN(drm, ctx, 0, ret);
	ret = ssd13xx_redraw_locked(&kms->plane, &ctx);
	DRM_MODESET_LOCK_ALL_END(drm, ctx, ret);

	return ret;
}
