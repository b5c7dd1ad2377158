// SPDX-License-Identifier: GPL-2.0-only
/*
 * /dev/fbN, on DRM's fbdev helper
 *
 * The stock memory back ends do not suit a small panel that is often a second
 * screen. They show nothing until a console has set a mode, hold mmap drawing
 * back for 50 ms, and let fsync() return before anything is sent. Here all
 * drawing leads to one work item, which is the one that fsync() waits for.
 */

#include <linux/delay.h>
#include <linux/fb.h>
#include <linux/math64.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/pagemap.h>
#include <linux/vmalloc.h>

#include <drm/drm_client.h>
#include <drm/drm_fb_helper.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>

#include "ssd13xx_device.h"

/*
 * Nothing marks the end of a frame drawn through mmap, and half a frame wastes
 * bus time. So an update waits for a pause in the drawing, though not for long.
 */
#define SSD13XX_PAUSE_US	1000
#define SSD13XX_MAX_PAUSES	4

#define SSD13XX_NOMEM_RETRY_MS	100

static struct ssd13xx_fbdev *to_ssd13xx_fbdev(struct fb_info *info)
{
	struct drm_fb_helper *helper = info->par;

	return &to_ssd13xx(helper->dev)->fbdev;
}

static void ssd13xx_fbdev_mark(struct fb_info *info, size_t offset, size_t length)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info);
	unsigned long flags;

	spin_lock_irqsave(&fbdev->lock, flags);
	fbdev->first = fbdev->end ? min(fbdev->first, offset) : offset;
	fbdev->end = max(fbdev->end, offset + length);
	fbdev->drawing = true;
	spin_unlock_irqrestore(&fbdev->lock, flags);
}

/*
 * With no delay, this can run while the fault that listed a page is still under
 * way. The core's write protection then comes too early, and all later stores
 * to that page would go unseen. The fault holds the page's lock until it is done.
 */
static void ssd13xx_fbdev_mark_pages(struct fb_info *info, struct list_head *pages)
{
	struct fb_deferred_io_pageref *ref;

	list_for_each_entry(ref, pages, list) {
		lock_page(ref->page);
		unmap_mapping_range(to_ssd13xx_fbdev(info)->mapping, ref->offset, PAGE_SIZE, 0);
		unlock_page(ref->page);

		ssd13xx_fbdev_mark(info, ref->offset, PAGE_SIZE);
	}
}

static int ssd13xx_fbdev_mmap(struct fb_info *info, struct vm_area_struct *vma)
{
	to_ssd13xx_fbdev(info)->mapping = vma->vm_file->f_mapping;

	return fb_deferred_io_mmap(info, vma);
}

/* The console calls this in any context. After a panic a stopped CPU may hold any lock. */
static void ssd13xx_fbdev_damage_range(struct fb_info *info, off_t offset, size_t length)
{
	if (oops_in_progress)
		return;

	ssd13xx_fbdev_mark(info, offset, length);
	schedule_delayed_work(&info->deferred_work, 0);
}

static void ssd13xx_fbdev_damage_area(struct fb_info *info, u32 x, u32 y, u32 width, u32 height)
{
	ssd13xx_fbdev_damage_range(info, y * info->fix.line_length, height * info->fix.line_length);
}

/* Write-protect the mapped pages again, and tell whether anything was drawn since last time. */
static bool ssd13xx_fbdev_was_drawn_on(struct fb_info *info)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info);
	bool drawing;

	fbdev->collect_pages(&info->deferred_work.work);

	spin_lock_irq(&fbdev->lock);
	drawing = fbdev->drawing;
	fbdev->drawing = false;
	spin_unlock_irq(&fbdev->lock);

	return drawing;
}

/* Copy the rows that were drawn on to the DRM framebuffer, and return them. */
static struct drm_clip_rect ssd13xx_fbdev_take_damage(struct fb_info *info)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info);
	struct drm_fb_helper *helper = info->par;
	struct drm_clip_rect clip = { .x2 = helper->fb->width };
	size_t pitch = info->fix.line_length;

	spin_lock_irq(&fbdev->lock);
	clip.y2 = min_t(size_t, DIV_ROUND_UP(fbdev->end, pitch), helper->fb->height);
	clip.y1 = min_t(size_t, fbdev->first / pitch, clip.y2);
	fbdev->end = 0;
	spin_unlock_irq(&fbdev->lock);

	iosys_map_memcpy_to(&helper->buffer->map, clip.y1 * pitch,
			    info->screen_buffer + clip.y1 * pitch, (clip.y2 - clip.y1) * pitch);

	return clip;
}

static int ssd13xx_fbdev_show(struct fb_info *info, struct drm_clip_rect *clip)
{
	struct drm_fb_helper *helper = info->par;
	struct ssd13xx *ssd = to_ssd13xx(helper->dev);
	int idx, ret = 0;

	if (!drm_dev_enter(helper->dev, &idx))
		return 0;

	/* The helper's lock keeps FBIOBLANK from coming between the test and the mode set. */
	mutex_lock(&helper->lock);
	if (!READ_ONCE(ssd->enabled) && !READ_ONCE(ssd->fbdev.blanked) &&
	    info->state == FBINFO_STATE_RUNNING)
		ret = drm_client_modeset_commit(&helper->client);
	mutex_unlock(&helper->lock);

	if (!ret)
		ret = helper->fb->funcs->dirty(helper->fb, NULL, 0, 0, clip, 1);

	drm_dev_exit(idx);

	return ret;
}

/* The bus is driven outside the deferred I/O lock, so a program can draw on meanwhile. */
static void ssd13xx_fbdev_update(struct work_struct *work)
{
	struct fb_info *info = container_of(work, struct fb_info, deferred_work.work);
	struct drm_clip_rect clip;

	for (int i = 0; ssd13xx_fbdev_was_drawn_on(info) && i < SSD13XX_MAX_PAUSES; i++)
		usleep_range(SSD13XX_PAUSE_US, SSD13XX_PAUSE_US + 100);

	clip = ssd13xx_fbdev_take_damage(info);
	if (clip.y1 == clip.y2)
		return;

	/* The other failure is that a KMS client has the panel. It comes back whole after that. */
	if (ssd13xx_fbdev_show(info, &clip) == -ENOMEM) {
		ssd13xx_fbdev_mark(info, 0, info->screen_size);
		schedule_delayed_work(&info->deferred_work,
				      msecs_to_jiffies(SSD13XX_NOMEM_RETRY_MS));
	}
}

FB_GEN_DEFAULT_DEFERRED_SYSMEM_OPS(ssd13xx_fbdev, ssd13xx_fbdev_damage_range,
				   ssd13xx_fbdev_damage_area);

static int ssd13xx_fbdev_blank(int blank, struct fb_info *info)
{
	WRITE_ONCE(to_ssd13xx_fbdev(info)->blanked, blank != FB_BLANK_UNBLANK);

	return drm_fb_helper_blank(blank, info);
}

/* FBIO_WAITFORVSYNC waits until the picture is sent, and then for the next refresh tick. */
static int ssd13xx_fbdev_ioctl(struct fb_info *info, unsigned int cmd, unsigned long arg)
{
	u32 phase, wait_us;

	if (cmd != FBIO_WAITFORVSYNC)
		return -ENOTTY;

	flush_delayed_work(&info->deferred_work);

	div_u64_rem(ktime_get_ns(), SSD13XX_FRAME_NS, &phase);
	wait_us = DIV_ROUND_UP(SSD13XX_FRAME_NS - phase, NSEC_PER_USEC);
	usleep_range(wait_us, wait_us + 50);

	return 0;
}

/* The panel's tables are in the chip's module. The console lets go on removal by itself. */
static int ssd13xx_fbdev_open(struct fb_info *info, int user)
{
	struct drm_fb_helper *helper = info->par;

	return !user || try_module_get(helper->dev->driver->fops->owner) ? 0 : -ENODEV;
}

static int ssd13xx_fbdev_release(struct fb_info *info, int user)
{
	struct drm_fb_helper *helper = info->par;

	if (user)
		module_put(helper->dev->driver->fops->owner);

	return 0;
}

static void ssd13xx_fbdev_destroy(struct fb_info *info)
{
	struct drm_fb_helper *helper = info->par;
	void *screen = info->screen_buffer;

	cancel_delayed_work_sync(&info->deferred_work);
	fb_deferred_io_cleanup(info);
	drm_fb_helper_fini(helper);
	vfree(screen);

	drm_client_buffer_vunmap(helper->buffer);
	drm_client_buffer_delete(helper->buffer);
	drm_client_release(&helper->client);
}

static const struct fb_ops ssd13xx_fbdev_ops = {
	.owner = THIS_MODULE,
	__FB_DEFAULT_DEFERRED_OPS_RDWR(ssd13xx_fbdev),
	__FB_DEFAULT_DEFERRED_OPS_DRAW(ssd13xx_fbdev),
	.fb_mmap = ssd13xx_fbdev_mmap,
	.fb_open = ssd13xx_fbdev_open,
	.fb_release = ssd13xx_fbdev_release,
	.fb_check_var = drm_fb_helper_check_var,
	.fb_set_par = drm_fb_helper_set_par,
	.fb_setcmap = drm_fb_helper_setcmap,
	.fb_pan_display = drm_fb_helper_pan_display,
	.fb_blank = ssd13xx_fbdev_blank,
	.fb_ioctl = ssd13xx_fbdev_ioctl,
	.fb_destroy = ssd13xx_fbdev_destroy,
};

/* Programs map a copy, because deferred I/O cannot safely track pages that shmem owns. */
static int ssd13xx_fbdev_screen_init(struct drm_fb_helper *helper, struct fb_info *info)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info);
	int ret;

	info->fbops = &ssd13xx_fbdev_ops;
	info->flags |= FBINFO_VIRTFB | FBINFO_READS_FAST;
	info->screen_size = helper->fb->height * helper->fb->pitches[0];
	info->fix.smem_len = info->screen_size;
	info->screen_buffer = vzalloc(info->screen_size);
	if (!info->screen_buffer)
		return -ENOMEM;

	info->fbdefio = &fbdev->defio;
	fbdev->defio.deferred_io = ssd13xx_fbdev_mark_pages;
	ret = fb_deferred_io_init(info);
	if (ret) {
		vfree(info->screen_buffer);
		return ret;
	}

	/* Start at the first store, and run the core's work as one step of ours. */
	fbdev->defio.delay = 0;
	fbdev->collect_pages = info->deferred_work.work.func;
	INIT_DELAYED_WORK(&info->deferred_work, ssd13xx_fbdev_update);

	spin_lock_init(&fbdev->lock);
	WRITE_ONCE(fbdev->fb, helper->fb);

	return 0;
}

static const struct drm_fb_helper_funcs ssd13xx_fbdev_helper_funcs;

int ssd13xx_fbdev_probe(struct drm_fb_helper *helper, struct drm_fb_helper_surface_size *sizes)
{
	u32 format = drm_mode_legacy_fb_format(sizes->surface_bpp, sizes->surface_depth);
	struct fb_info *info = compat_drm_fb_helper_info(helper);
	struct drm_client_buffer *buffer;
	struct iosys_map map;
	int ret;

	helper->funcs = &ssd13xx_fbdev_helper_funcs;

	if (IS_ERR(info))
		return PTR_ERR(info);

	buffer = drm_client_buffer_create_dumb(&helper->client, sizes->surface_width,
					       sizes->surface_height, format);
	if (IS_ERR(buffer))
		return PTR_ERR(buffer);

	ret = drm_client_buffer_vmap(buffer, &map);
	if (ret)
		goto delete_buffer;

	helper->buffer = buffer;
	helper->fb = buffer->fb;
	drm_fb_helper_fill_info(info, helper, sizes);

	ret = ssd13xx_fbdev_screen_init(helper, info);
	if (!ret)
		return 0;

	helper->buffer = NULL;
	helper->fb = NULL;
	drm_client_buffer_vunmap(buffer);
delete_buffer:
	drm_client_buffer_delete(buffer);

	return ret;
}
EXPORT_SYMBOL_GPL(ssd13xx_fbdev_probe);
