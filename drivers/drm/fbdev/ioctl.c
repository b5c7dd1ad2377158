// SPDX-License-Identifier: GPL-2.0-only
/* The requests on /dev/fbN that the fbdev core leaves to a driver */

#include <linux/delay.h>
#include <linux/fdtable.h>
#include <linux/major.h>
#include <linux/pagemap.h>
#include <linux/uaccess.h>

#include <drm/drm_vblank.h>

#include "fbdev/claim.h"
#include "fbdev/ioctl.h"
#include "fbdev/send.h"
#include "fbdev/state.h"
#include "fbdev/uapi.h"

static int ssd13xx_fbdev_wait_for_vsync(struct ssd13xx_fbdev *fbdev)
{
	struct drm_mode_set *set = fbdev->helper.client.modesets;
	u64 count;

	/* A CRTC that is off has no vblanks, but a program that paces itself must not spin. */
	if (drm_crtc_vblank_get(set->crtc)) {
		u32 frame_us = USEC_PER_SEC / drm_mode_vrefresh(set->mode);

		usleep_range(frame_us, frame_us + 100);
		return 0;
	}

	count = drm_crtc_accurate_vblank_count(set->crtc);
	wait_event_timeout(*drm_crtc_vblank_waitqueue(set->crtc),
			   drm_crtc_vblank_count(set->crtc) != count, HZ / 10);
	drm_crtc_vblank_put(set->crtc);

	return 0;
}

/*
 * Do what FBIOBLANK does, which on kernels that lack CONFIG_FB_BACKLIGHT also reaches
 * every screen's backlight. Or leave the glass dark until the next picture.
 */
static int ssd13xx_fbdev_set_blank(struct ssd13xx_fbdev *fbdev, unsigned long blank)
{
	struct ssd13xx_controls *controls = &fbdev->kms->controls;

	if (blank > SSD13XX_BLANK_FOR_NOW)
		return -EINVAL;

	if (blank != SSD13XX_BLANK_FOR_NOW) {
		mutex_lock(&fbdev->lock);
		fbdev->wish.blanked = blank;
		mutex_unlock(&fbdev->lock);
		ssd13xx_fbdev_queue(fbdev);
		ssd13xx_fbdev_send_unsent(fbdev);
	}

	mutex_lock(&controls->lock);
	ssd13xx_leave_dark(fbdev, blank == SSD13XX_BLANK_FOR_NOW);
	mutex_unlock(&controls->lock);

	return ssd13xx_controls_apply(fbdev->kms);
}

static int ssd13xx_fbdev_is_writer(const void *info, struct file *file, unsigned int fd)
{
	return imajor(file_inode(file)) == FB_MAJOR && file->private_data == info &&
	       file->f_mode & FMODE_WRITE;
}

static int ssd13xx_fbdev_copy_frame(struct ssd13xx_fbdev *fbdev, const struct ssd13xx_frame *frame)
{
	u8 *memory = fbdev->map.memory;
	u32 pitch = fbdev->wish.pitch;
	size_t top = fbdev->wish.page - memory;

	if (frame->flags & ~SSD13XX_FRAME_IF_FIRST ||
	    frame->length != pitch * fbdev->info->var.yres)
		return -EINVAL;
	if (frame->flags & SSD13XX_FRAME_IF_FIRST && READ_ONCE(fbdev->used))
		return -EEXIST;

	WRITE_ONCE(fbdev->used, true);
	if (copy_from_user(memory + rounddown(top, pitch), u64_to_user_ptr(frame->pixels),
			   frame->length))
		return -EFAULT;

	return 0;
}

static int ssd13xx_fbdev_put_frame(struct ssd13xx_fbdev *fbdev, const void __user *from)
{
	struct ssd13xx_frame frame;
	int ret;

	/* fbdev does not say which file a call is for, so look among all of the caller's. */
	if (!iterate_fd(current->files, 0, ssd13xx_fbdev_is_writer, fbdev->info))
		return -EBADF;
	if (copy_from_user(&frame, from, sizeof(frame)))
		return -EFAULT;

	/* The console waits for the lock, and should not wait for the program's disk. */
	if (fault_in_readable(u64_to_user_ptr(frame.pixels),
			      min_t(size_t, frame.length, fbdev->map.size)))
		return -EFAULT;

	mutex_lock(&fbdev->lock);
	ret = ssd13xx_fbdev_copy_frame(fbdev, &frame);
	mutex_unlock(&fbdev->lock);

	if (ret)
		return ret;

	ssd13xx_fbdev_note_program(fbdev);
	ssd13xx_fbdev_send_ahead(fbdev);

	return 0;
}

static int ssd13xx_fbdev_get_status(struct ssd13xx_fbdev *fbdev, void __user *to)
{
	bool is_shown = ssd13xx_fbdev_client_is_shown(&fbdev->client);
	struct ssd13xx_controls *controls = &fbdev->kms->controls;
	struct ssd13xx_controller *ctrl = &fbdev->kms->ctrl;
	struct ssd13xx_status status = {};

	mutex_lock(&controls->lock);
	status.light = controls->light;
	if (READ_ONCE(fbdev->wish.blanked) || ssd13xx_merge_claims(controls).dark)
		status.blank = SSD13XX_BLANK;
	else if (controls->left.dark)
		status.blank = SSD13XX_BLANK_FOR_NOW;
	mutex_unlock(&controls->lock);

	mutex_lock(&ctrl->lock);
	if (is_shown && ctrl->state == SSD13XX_LIT)
		status.flags |= SSD13XX_STATE_SHOWN;
	if (ctrl->retry_ms)
		status.flags |= SSD13XX_STATE_FAILING;
	mutex_unlock(&ctrl->lock);

	return copy_to_user(to, &status, sizeof(status)) ? -EFAULT : 0;
}

int ssd13xx_fbdev_ioctl_unlocked(struct fb_info *info, unsigned int cmd, unsigned long arg)
{
	struct ssd13xx_fbdev *fbdev = to_ssd13xx_fbdev(info->par);

	if (cmd == SSD13XX_IOCTL_PUT_FRAME)
		return ssd13xx_fbdev_put_frame(fbdev, (const void __user *)arg);

	/* No other request overtakes what has been drawn. */
	ssd13xx_fbdev_send_unsent(fbdev);

	switch (cmd) {
	case FBIO_WAITFORVSYNC:
		return ssd13xx_fbdev_wait_for_vsync(fbdev);
	case SSD13XX_IOCTL_SET_BLANK:
		return ssd13xx_fbdev_set_blank(fbdev, arg);
	case SSD13XX_IOCTL_GET_STATUS:
		return ssd13xx_fbdev_get_status(fbdev, (void __user *)arg);
	case SSD13XX_IOCTL_CLAIM:
		return arg ? -EINVAL : ssd13xx_claim_open(fbdev->kms);
	default:
		return -ENOTTY;
	}
}

/* Drop the fb_info's lock meanwhile, since other requests wait for it under the console lock. */
int ssd13xx_fbdev_ioctl(struct fb_info *info, unsigned int cmd, unsigned long arg)
{
	int ret;

	unlock_fb_info(info);
	ret = ssd13xx_fbdev_ioctl_unlocked(info, cmd, arg);
	lock_fb_info(info);

	return ret;
}
