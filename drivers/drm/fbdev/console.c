// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel's console on /dev/fbN
 *
 * The console and programs draw in the same memory. From a program's first drawing
 * until the last close, all that the console draws is dropped. After that the
 * picture stays, with no cursor, until the console has new text.
 */

#include <linux/console.h>
#include <linux/string.h>

#include "fbdev/console.h"
#include "fbdev/send.h"
#include "fbdev/state.h"

/*
 * Return whether the console may draw here. It may not beyond the edges, as it does
 * on glass that is smaller than a character. Over a picture that was left behind it
 * would draw only its new text, so it is made to repaint everything instead.
 */
static bool ssd13xx_console_may_draw(struct fb_info *info, u32 x, u32 y, u32 width, u32 height)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info->par);
	enum ssd13xx_fbdev_owner owner = atomic_read(&fbdev->owner);

	if (owner == SSD13XX_OWNER_GONE && !oops_in_progress)
		queue_work(system_dfl_long_wq, &fbdev->repaint);

	return owner == SSD13XX_OWNER_CONSOLE && (u64)x + width <= info->var.xres_virtual &&
	       (u64)y + height <= info->var.yres_virtual;
}

static void ssd13xx_console_send(struct fb_info *info)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info->par);

	atomic_set(&fbdev->new_picture, true);
	ssd13xx_fbdev_queue(fbdev);
}

void ssd13xx_console_fillrect(struct fb_info *info, const struct fb_fillrect *rect)
{
	if (!ssd13xx_console_may_draw(info, rect->dx, rect->dy, rect->width, rect->height))
		return;

	sys_fillrect(info, rect);
	ssd13xx_console_send(info);
}

void ssd13xx_console_copyarea(struct fb_info *info, const struct fb_copyarea *area)
{
	if (!ssd13xx_console_may_draw(info, max(area->sx, area->dx), max(area->sy, area->dy),
				      area->width, area->height))
		return;

	sys_copyarea(info, area);
	ssd13xx_console_send(info);
}

void ssd13xx_console_imageblit(struct fb_info *info, const struct fb_image *image)
{
	if (!ssd13xx_console_may_draw(info, image->dx, image->dy, image->width, image->height))
		return;

	sys_imageblit(info, image);
	ssd13xx_console_send(info);
}

/* Pretend to draw the cursor over a program's picture. After an error, fbcon draws it itself. */
int ssd13xx_console_cursor(struct fb_info *info, struct fb_cursor *cursor)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info->par);

	return atomic_read(&fbdev->owner) == SSD13XX_OWNER_CONSOLE ? -ENXIO : 0;
}

/* Stop the cursor until the next text, as its blinking would end a look that has been left. */
void ssd13xx_console_stop_cursor(struct ssd13xx_fbdev *fbdev)
{
	atomic_cmpxchg(&fbdev->owner, SSD13XX_OWNER_CONSOLE, SSD13XX_OWNER_GONE);
}

static u32 ssd13xx_console_component(unsigned int value, const struct fb_bitfield *field)
{
	return value >> (16 - field->length) << field->offset;
}

/* Set one of the console's colours. DRM's helper would not follow a new depth under a master. */
int ssd13xx_console_setcolreg(unsigned int index, unsigned int red, unsigned int green,
			      unsigned int blue, unsigned int transp, struct fb_info *info)
{
	const struct fb_var_screeninfo *var = &info->var;
	struct drm_fb_helper *helper = info->par;

	if (index < ARRAY_SIZE(helper->pseudo_palette))
		helper->pseudo_palette[index] = ssd13xx_console_component(red, &var->red) |
						ssd13xx_console_component(green, &var->green) |
						ssd13xx_console_component(blue, &var->blue);

	return 0;
}

/* Clear the console's text as it moves to another screen, or that would stay for good. */
void ssd13xx_console_leave(struct fb_info *info)
{
	if (atomic_read(&to_ssd13xx_fbdev(info->par)->owner) != SSD13XX_OWNER_CONSOLE)
		return;

	memset(info->screen_buffer, 0, info->screen_size);
	ssd13xx_console_send(info);
}

/* Give the framebuffer back to the console. Resuming a running one only makes fbcon repaint it. */
void ssd13xx_console_repaint(struct work_struct *work)
{
	struct ssd13xx_fbdev *fbdev = container_of(work, struct ssd13xx_fbdev, repaint);
	int owner = SSD13XX_OWNER_GONE;

	console_lock();
	if (atomic_try_cmpxchg(&fbdev->owner, &owner, SSD13XX_OWNER_CONSOLE) &&
	    fbdev->info->state == FBINFO_STATE_RUNNING)
		fb_set_suspend(fbdev->info, 0);
	console_unlock();
}
