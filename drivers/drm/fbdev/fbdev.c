// SPDX-License-Identifier: GPL-2.0-only
/*
 * /dev/fbN
 *
 * DRM's stock emulation does not suit a small panel that is often a second
 * screen. It shows nothing until a console has set a mode, holds mmap drawing
 * back for 50 ms, lets fsync() return before anything is sent, and has one
 * depth. Its helper still registers the device, since that is where Raspberry
 * Pi's kernel applies its drm-fb aliases.
 */

#include <linux/backlight.h>
#include <linux/delay.h>
#include <linux/fb.h>
#include <linux/iopoll.h>
#include <linux/module.h>
#include <linux/pagemap.h>
#include <linux/sched/task_stack.h>

#include <drm/clients/drm_fbdev_helper.h>
#include <drm/drm_drv.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_managed.h>
#include <drm/drm_print.h>

#include "fbdev/console.h"
#include "fbdev/fbdev.h"
#include "fbdev/ioctl.h"
#include "fbdev/send.h"
#include "fbdev/state.h"

/* How long blanking may hold the console up, when a frame is still on its way */
#define SSD13XX_BLANK_US	100000
#define SSD13XX_BLANK_POLL_US	1000

/* Room for triple buffering at 32 bits a pixel */
#define SSD13XX_PAGES		3

static void ssd13xx_fbdev_stored(struct ssd13xx_fbdev_map *map)
{
	struct ssd13xx_fbdev *fbdev = container_of(map, struct ssd13xx_fbdev, map);

	ssd13xx_fbdev_note_program(fbdev);
	ssd13xx_fbdev_queue(fbdev);
}

static int ssd13xx_fbdev_mmap(struct fb_info *info, struct vm_area_struct *vma)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info->par);

	WRITE_ONCE(fbdev->used, true);

	return ssd13xx_fbdev_map_mmap(&fbdev->map, vma);
}

static ssize_t ssd13xx_fbdev_write(struct fb_info *info, const char __user *from, size_t count,
				   loff_t *position)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info->par);
	ssize_t done;

	/* The console waits for this lock, and should not wait for the program's disk. */
	fault_in_readable(from, min(count, fbdev->map.size));

	mutex_lock(&fbdev->lock);
	WRITE_ONCE(fbdev->used, true);
	done = fb_sys_write(info, from, count, position);
	mutex_unlock(&fbdev->lock);

	if (done > 0) {
		ssd13xx_fbdev_note_program(fbdev);
		ssd13xx_fbdev_queue(fbdev);
	}

	return done;
}

/* Round up what is too small, and refuse what is too large, as the fbdev API has it. */
static int ssd13xx_fbdev_check_var(struct fb_var_screeninfo *var, struct fb_info *info)
{
	const struct fb_var_screeninfo asked = *var;
	bool deep = (asked.bits_per_pixel ?: info->var.bits_per_pixel) > 16;

	*var = info->var;
	var->activate = asked.activate;
	var->bits_per_pixel = deep ? 32 : 16;
	var->red = (struct fb_bitfield){ .offset = deep ? 16 : 11, .length = deep ? 8 : 5 };
	var->green = (struct fb_bitfield){ .offset = deep ? 8 : 5, .length = deep ? 8 : 6 };
	var->blue = (struct fb_bitfield){ .length = deep ? 8 : 5 };
	var->xres_virtual = max(asked.xres_virtual, var->xres);
	var->yres_virtual = max(asked.yres_virtual, var->yres);
	var->xoffset = min(asked.xoffset, var->xres_virtual - var->xres);
	var->yoffset = min(asked.yoffset, var->yres_virtual - var->yres);

	if (asked.xres > var->xres || asked.yres > var->yres || asked.bits_per_pixel > 32 ||
	    (u64)var->xres_virtual * var->yres_virtual >
	    SSD13XX_PAGES * var->xres * var->yres * (deep ? 1 : 2)) {
		drm_dbg_kms(to_ssd13xx_fbdev(info->par)->helper.dev,
			    "%ux%u in %ux%u at %u bits is too large\n", asked.xres, asked.yres,
			    asked.xres_virtual, asked.yres_virtual, asked.bits_per_pixel);
		return -EINVAL;
	}

	return 0;
}

static void ssd13xx_fbdev_set_page(struct fb_info *info, const struct fb_var_screeninfo *var)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info->par);
	const u8 *page = fbdev->map.memory + var->yoffset * fbdev->wish.pitch +
			 var->xoffset * fbdev->wish.bpp / 8;

	if (page != fbdev->wish.page)
		atomic_set(&fbdev->new_picture, true);
	fbdev->wish.page = page;
}

static void ssd13xx_fbdev_set_layout(struct fb_info *info)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info->par);
	u32 bpp = info->var.bits_per_pixel, pitch = info->var.xres_virtual * bpp / 8;

	/* Clear the old pixels, which would be noise in the new layout. */
	if (bpp != fbdev->wish.bpp || pitch != fbdev->wish.pitch) {
		memset(fbdev->map.memory, 0, fbdev->map.size);
		atomic_set(&fbdev->new_picture, true);
	}

	fbdev->wish.bpp = bpp;
	fbdev->wish.pitch = pitch;
	info->fix.line_length = pitch;
	info->fix.smem_len = pitch * info->var.yres_virtual;
	info->screen_size = info->fix.smem_len;
	ssd13xx_fbdev_set_page(info, &info->var);
}

/* This and the next two run under the console lock, so they leave the sending to a worker. */
static int ssd13xx_fbdev_set_par(struct fb_info *info)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info->par);

	if (oops_in_progress)
		return -EBUSY;

	mutex_lock(&fbdev->lock);

	/*
	 * At a return to text mode, undo what a program did in KD_GRAPHICS, of which
	 * fbcon knows nothing. Even a master yields, as Xorg gives up the console first.
	 */
	if (info->var.activate & FB_ACTIVATE_KD_TEXT) {
		info->var.activate &= ~FB_ACTIVATE_KD_TEXT;
		info->var.xoffset = 0;
		info->var.yoffset = 0;
		atomic_set(&fbdev->owner, SSD13XX_OWNER_CONSOLE);
		fbdev->wish.blanked = false;
		fbdev->wish.overruled = READ_ONCE(fbdev->helper.dev->master);
	}

	ssd13xx_fbdev_set_layout(info);
	mutex_unlock(&fbdev->lock);
	ssd13xx_fbdev_queue(fbdev);

	return 0;
}

/*
 * Show another page, and for a program wait until it is on the glass. Its request is
 * a copy on the stack, unlike the pans that fbcon and fb_set_var() add to other changes.
 */
static int ssd13xx_fbdev_pan_display(struct fb_var_screeninfo *var, struct fb_info *info)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info->par);
	bool is_program = object_is_on_stack(var);

	if (oops_in_progress)
		return -EBUSY;

	mutex_lock(&fbdev->lock);
	ssd13xx_fbdev_set_page(info, var);
	mutex_unlock(&fbdev->lock);
	if (is_program)
		ssd13xx_fbdev_note_program(fbdev);
	ssd13xx_fbdev_queue(fbdev);

	if (is_program)
		flush_delayed_work(&info->deferred_work);

	return 0;
}

static int ssd13xx_fbdev_blank(int blank, struct fb_info *info)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info->par);
	bool idle;

	if (oops_in_progress)
		return -EBUSY;

	mutex_lock(&fbdev->lock);
	fbdev->wish.blanked = blank != FB_BLANK_UNBLANK;
	mutex_unlock(&fbdev->lock);
	ssd13xx_fbdev_queue(fbdev);

	/* Wait for the glass to go dark, which takes only a few commands. */
	if (blank != FB_BLANK_UNBLANK)
		read_poll_timeout(ssd13xx_fbdev_is_idle, idle, idle, SSD13XX_BLANK_POLL_US,
				  SSD13XX_BLANK_US, false, fbdev);

	return 0;
}

/* Pin the chip's module, which has the panel's tables. The console lets go on removal by itself. */
static int ssd13xx_fbdev_open(struct fb_info *info, int user)
{
	struct drm_fb_helper *helper = info->par;

	if (!user)
		return 0;
	if (!try_module_get(helper->dev->driver->fops->owner))
		return -ENODEV;

	to_ssd13xx_fbdev(helper)->users++;

	return 0;
}

/* Move the visible picture to the first page, where the next program expects it, and show that. */
static void ssd13xx_fbdev_return_to_first_page(struct fb_info *info)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info->par);
	u8 *first = fbdev->map.memory;

	mutex_lock(&fbdev->lock);
	if (fbdev->wish.page != first) {
		memmove(first, fbdev->wish.page, (info->var.yres - 1) * fbdev->wish.pitch +
						 info->var.xres * fbdev->wish.bpp / 8);
		fbdev->wish.page = first;
		info->var.xoffset = 0;
		info->var.yoffset = 0;
	}
	mutex_unlock(&fbdev->lock);
}

static int ssd13xx_fbdev_release(struct fb_info *info, int user)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info->par);

	if (!user) {
		ssd13xx_console_leave(info);
		return 0;
	}

	if (!--fbdev->users) {
		ssd13xx_fbdev_return_to_first_page(info);
		atomic_cmpxchg(&fbdev->owner, SSD13XX_OWNER_PROGRAM, SSD13XX_OWNER_GONE);
	}
	module_put(fbdev->helper.dev->driver->fops->owner);

	return 0;
}

/* Undo ssd13xx_fbdev_setup(), however far it got. */
static void ssd13xx_fbdev_fini(struct ssd13xx_fbdev *fbdev)
{
	struct drm_device *drm = fbdev->helper.dev;
	struct fb_info *info = fbdev->info;

	if (info) {
		cancel_work_sync(&fbdev->repaint);
		cancel_work_sync(&fbdev->watch);
		cancel_delayed_work_sync(&info->deferred_work);
		fb_deferred_io_cleanup(info);
	}

	drm_fb_helper_fini(&fbdev->helper);
	drm_fb_helper_unprepare(&fbdev->helper);
	ssd13xx_fbdev_map_release(&fbdev->map);
	ssd13xx_fbdev_client_release(&fbdev->client);
	put_device(&fbdev->kms->backlight->dev);

	/* The client is freed with the device, and some kernels read it after their own put. */
	drm_dev_get(drm);
	drm_client_release(&fbdev->helper.client);
	drm_dev_put(drm);
}

static void ssd13xx_fbdev_destroy(struct fb_info *info)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info->par);
	struct module *owner = fbdev->helper.dev->driver->fops->owner;
	struct completion *destroyed = fbdev->destroyed;

	ssd13xx_fbdev_fini(fbdev);

	if (destroyed)
		complete(destroyed);
	else
		module_put(owner);
}

static const struct fb_ops ssd13xx_fbdev_ops = {
	.owner = THIS_MODULE,
	.fb_open = ssd13xx_fbdev_open,
	.fb_release = ssd13xx_fbdev_release,
	.fb_read = fb_sys_read,
	.fb_write = ssd13xx_fbdev_write,
	.fb_mmap = ssd13xx_fbdev_mmap,
	.fb_fillrect = ssd13xx_console_fillrect,
	.fb_copyarea = ssd13xx_console_copyarea,
	.fb_imageblit = ssd13xx_console_imageblit,
	.fb_cursor = ssd13xx_console_cursor,
	.fb_setcolreg = ssd13xx_console_setcolreg,
	.fb_check_var = ssd13xx_fbdev_check_var,
	.fb_set_par = ssd13xx_fbdev_set_par,
	.fb_pan_display = ssd13xx_fbdev_pan_display,
	.fb_blank = ssd13xx_fbdev_blank,
	.fb_ioctl = ssd13xx_fbdev_ioctl,
	.fb_compat_ioctl = ssd13xx_fbdev_ioctl_unlocked,
	.fb_destroy = ssd13xx_fbdev_destroy,
};

int ssd13xx_fbdev_probe(struct drm_fb_helper *helper, struct drm_fb_helper_surface_size *sizes)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(helper);
	struct fb_info *info = compat_drm_fb_helper_info(helper);
	struct ssd13xx_fbdev_client *client = &fbdev->client;
	u32 width = sizes->fb_width, height = sizes->fb_height;
	int ret;

	if (IS_ERR(info))
		return PTR_ERR(info);

	ret = ssd13xx_fbdev_client_init(client, &helper->client, width, height);
	if (ret)
		return ret;

	ret = ssd13xx_fbdev_map_init(&fbdev->map, SSD13XX_PAGES * width * height * sizeof(u32));
	if (ret)
		return ret;

	helper->fb = (sizes->surface_bpp == 16 ? client->rgb565 : client->xrgb8888)->fb;
	drm_fb_helper_fill_info(info, helper, sizes);
	info->fbops = &ssd13xx_fbdev_ops;
	info->flags |= FBINFO_VIRTFB | FBINFO_READS_FAST;
	info->screen_buffer = fbdev->map.memory;
#if IS_ENABLED(CONFIG_FB_BACKLIGHT)
	/* Without this, blanking reaches the backlights of all other screens. */
	info->bl_dev = fbdev->kms->backlight;
#endif
	/* The drm_fbdev_overalloc parameter asks for further pages from the start. */
	info->var.yres_virtual = clamp(sizes->surface_height, height, SSD13XX_PAGES * height);
	ssd13xx_fbdev_set_layout(info);

	info->fbdefio = &fbdev->defio;
	ret = fb_deferred_io_init(info);
	if (ret)
		return ret;

	INIT_DELAYED_WORK(&info->deferred_work, ssd13xx_fbdev_send_work);
	fbdev->info = info;

	return 0;
}
EXPORT_SYMBOL_GPL(ssd13xx_fbdev_probe);

static const struct drm_fb_helper_funcs ssd13xx_fbdev_helper_funcs = {
	COMPAT_FB_HELPER_FUNCS(ssd13xx_fbdev_probe)
};

/*
 * The last reference to the fb_info takes the client with it. A close drops that
 * reference after the module's, so the module needs one more. If it is already
 * being unloaded, the unload must wait instead.
 */
static void ssd13xx_fbdev_unregister(struct drm_client_dev *client)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(drm_fb_helper_from_client(client));
	bool pinned = try_module_get(client->dev->driver->fops->owner);
	DECLARE_COMPLETION_ONSTACK(destroyed);

	fbdev->destroyed = pinned ? NULL : &destroyed;
	drm_fb_helper_unregister_info(&fbdev->helper);
	if (!pinned)
		wait_for_completion(&destroyed);
}

/* Show the framebuffer again, after the last KMS client has gone or at SysRq-V. */
static int ssd13xx_fbdev_restore(struct drm_client_dev *client, bool force)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(drm_fb_helper_from_client(client));

	mutex_lock(&fbdev->lock);
	if (force)
		fbdev->wish.overruled = READ_ONCE(client->dev->master);
	mutex_unlock(&fbdev->lock);

	ssd13xx_fbdev_queue(fbdev);
	flush_delayed_work(&fbdev->info->deferred_work);

	return 0;
}

COMPAT_DEFINE_CLIENT_RESTORE(ssd13xx_fbdev_restore)

/* The connector is always there, so this client needs no hotplug callback. */
static const struct drm_client_funcs ssd13xx_fbdev_client_funcs = {
	.owner = THIS_MODULE,
	.unregister = ssd13xx_fbdev_unregister,
	.restore = COMPAT_CLIENT_RESTORE(ssd13xx_fbdev_restore),
};

static int ssd13xx_fbdev_register(struct ssd13xx_kms *kms)
{
	struct drm_device *drm = &kms->drm;
	struct ssd13xx_fbdev *fbdev = drmm_kzalloc(drm, sizeof(*fbdev), GFP_KERNEL);
	struct drm_fb_helper *helper;
	int ret;

	if (!fbdev)
		return -ENOMEM;

	helper = &fbdev->helper;
	fbdev->kms = kms;
	fbdev->map.stored = ssd13xx_fbdev_stored;
	mutex_init(&fbdev->lock);
	INIT_WORK(&fbdev->repaint, ssd13xx_console_repaint);
	INIT_WORK(&fbdev->watch, ssd13xx_fbdev_watch);
	drm_fb_helper_prepare(drm, helper, kms->ctrl.config.bpp, &ssd13xx_fbdev_helper_funcs);

	ret = drm_client_init(drm, &helper->client, "fbdev", &ssd13xx_fbdev_client_funcs);
	if (ret)
		return ret;

	get_device(&kms->backlight->dev);

	/* With drm_kms_helper.fbdev_emulation=0 this succeeds, and makes nothing. */
	ret = drm_fb_helper_init(drm, helper);
	if (!ret)
		ret = drm_fb_helper_initial_config(helper);
	if (!ret && helper->fb)
		drm_client_register(&helper->client);
	else
		ssd13xx_fbdev_fini(fbdev);

	return ret;
}

/* Make /dev/fbN. KMS works without it, so a failure here does not fail the probe. */
void ssd13xx_fbdev_setup(struct ssd13xx_kms *kms)
{
	int ret = ssd13xx_fbdev_register(kms);

	if (ret)
		drm_warn(&kms->drm, "cannot set up fbdev: %pe\n", ERR_PTR(ret));
}

/* Return once all that has been drawn is sent. */
void ssd13xx_fbdev_sync(struct drm_device *drm)
{
	if (drm->fb_helper)
		ssd13xx_fbdev_send_unsent(to_ssd13xx_fbdev(drm->fb_helper));
}

/* Stop or restart the sending. Once it is stopped, no frame is on its way, and none starts. */
void ssd13xx_fbdev_set_suspend(struct drm_device *drm, bool suspend)
{
	drm_fb_helper_set_suspend_unlocked(drm->fb_helper, suspend);
	if (!drm->fb_helper)
		return;

	WRITE_ONCE(to_ssd13xx_fbdev(drm->fb_helper)->suspended, suspend);
	ssd13xx_fbdev_sync(drm);
}
