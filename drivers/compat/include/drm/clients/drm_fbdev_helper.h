/* SPDX-License-Identifier: GPL-2.0-only */
/* Stands in for the header that 7.4 moved here. */

#include <drm/drm_fb_helper.h>
