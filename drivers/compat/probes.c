// SPDX-License-Identifier: GPL-2.0-only
/*
 * One probe for each interface that differs between kernels. HAVE_X is defined
 * if the part under PROBE_X compiles. Stable and vendor kernels take changes
 * out of order, so the versions named here are only for the reader.
 */

/* If this fails, so do all the others, and they say nothing about the kernel. */
#ifdef PROBE_WORKING_PROBES
#include <linux/device.h>
struct device_driver probe;
#endif

/* 7.4 removes the CRTC's reset callback in favour of this one, and 7.5 the connector's. */
#ifdef PROBE_DRM_CREATE_STATE
#include <drm/drm_atomic_helper.h>
void *probe[] = { drm_atomic_helper_crtc_create_state, drm_atomic_helper_connector_create_state };
#endif

/* Gone in 7.4. Until then only drm_mode_config_reset() gives a shadow plane its first state. */
#ifdef PROBE_DRM_GEM_RESET_SHADOW_PLANE
#include <drm/drm_gem_atomic_helper.h>
#include <drm/drm_mode_config.h>
void *probe[] = { drm_gem_reset_shadow_plane, drm_mode_config_reset };
#endif

/* 7.2 renamed struct drm_atomic_state. */
#ifdef PROBE_STRUCT_DRM_ATOMIC_COMMIT
#include <drm/drm_atomic.h>
char probe[sizeof(struct drm_atomic_commit)];
#endif

/* 6.2 */
#ifdef PROBE_DRM_CHECK_CRTC_PRIMARY_PLANE
#include <drm/drm_atomic_helper.h>
void *probe = drm_atomic_helper_check_crtc_primary_plane;
#endif

/* Required before 6.11, and gone in 6.14 */
#ifdef PROBE_DRM_DRIVER_DATE
#include <drm/drm_drv.h>
struct drm_driver probe = { .date = NULL };
#endif

/* 6.13 and 6.12.19 */
#ifdef PROBE_DRM_DRIVER_FBDEV_PROBE
#include <drm/drm_drv.h>
struct drm_driver probe = { .fbdev_probe = NULL };
#endif

/* 6.19 renamed the client's framebuffer functions. */
#ifdef PROBE_DRM_CLIENT_BUFFER_CREATE_DUMB
#include <drm/drm_client.h>
void *probe = drm_client_buffer_create_dumb;
#endif

#ifdef PROBE_DRM_CLIENT_BUFFER_DELETE
#include <drm/drm_client.h>
void *probe = drm_client_buffer_delete;
#endif

/* 6.19, and late 6.12.y and 6.18.y */
#ifdef PROBE_DRM_CLIENT_RESTORE_FORCE
#include <drm/drm_client.h>
int restore(struct drm_client_dev *client, bool force);
struct drm_client_funcs probe = { .restore = restore };
#endif

/* 6.2 renamed the functions that end in _fbi. */
#ifdef PROBE_DRM_FB_HELPER_ALLOC_FBI
#include <drm/clients/drm_fbdev_helper.h>
void *probe = drm_fb_helper_alloc_fbi;
#endif

#ifdef PROBE_DRM_FB_HELPER_UNREGISTER_FBI
#include <drm/clients/drm_fbdev_helper.h>
void *probe = drm_fb_helper_unregister_fbi;
#endif

/* Gone in 6.19 and late 6.6.y, 6.12.y and 6.18.y, where the helper allocates the fb_info itself. */
#ifdef PROBE_DRM_FB_HELPER_ALLOC_INFO
#include <drm/clients/drm_fbdev_helper.h>
void *probe = drm_fb_helper_alloc_info;
#endif

/* 6.3 moved the depth from drm_fb_helper_initial_config() to drm_fb_helper_prepare(). */
#ifdef PROBE_DRM_FB_HELPER_PREFERRED_BPP
#include <drm/clients/drm_fbdev_helper.h>
int (*probe)(struct drm_fb_helper *helper) = drm_fb_helper_initial_config;
#endif

/* 6.3 */
#ifdef PROBE_DRM_FB_HELPER_UNPREPARE
#include <drm/clients/drm_fbdev_helper.h>
void *probe = drm_fb_helper_unprepare;
#endif

/* Before 6.3, the probe callback with one argument was called probe_new. */
#ifdef PROBE_I2C_PROBE_WITHOUT_ID
#include <linux/i2c.h>
int callback(struct i2c_client *client);
struct i2c_driver probe = { .probe = callback };
#endif

/* Before 6.10 a backlight had check_fb instead. */
#ifdef PROBE_BACKLIGHT_CONTROLS_DEVICE
#include <linux/backlight.h>
const struct backlight_ops probe = { .controls_device = NULL };
#endif

/* 6.13 */
#ifdef PROBE_HRTIMER_SETUP
#include <linux/hrtimer.h>
void *probe = hrtimer_setup;
#endif

/* 6.3 */
#ifdef PROBE_VM_FLAGS_SET
#include <linux/mm.h>
void *probe = vm_flags_set;
#endif

/* 6.3 */
#ifdef PROBE_SPI_GET_CSGPIOD
#include <linux/spi/spi.h>
void *probe = spi_get_csgpiod;
#endif

/* 6.19 */
#ifdef PROBE_GPIOD_IS_SHARED
#include <linux/gpio/consumer.h>
void *probe = gpiod_is_shared;
#endif

/* Before this, system_unbound_wq was the queue for long work on any CPU. */
#ifdef PROBE_SYSTEM_DFL_LONG_WQ
#include <linux/workqueue.h>
void *probe = &system_dfl_long_wq;
#endif
