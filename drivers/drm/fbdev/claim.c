// SPDX-License-Identifier: GPL-2.0-only
/*
 * Claims: descriptors on which programs ask for their look
 *
 * A program that is killed cannot undo its requests, and fbdev does not tell a
 * driver which file has closed. So the requests go to a file of their own, and end
 * as it closes.
 */

#include <linux/anon_inodes.h>
#include <linux/capability.h>
#include <linux/module.h>
#include <linux/seq_file.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include <drm/drm_drv.h>

#include "fbdev/claim.h"
#include "fbdev/console.h"
#include "fbdev/send.h"
#include "fbdev/state.h"

/* Leave the glass dark until the next picture, or end that. The controls must be locked. */
void ssd13xx_leave_dark(struct ssd13xx_fbdev *fbdev, bool dark)
{
	fbdev->kms->controls.left.dark = dark;
	if (dark)
		ssd13xx_console_stop_cursor(fbdev);
}

/*
 * Commit what has been drawn, so that a program's own picture is never taken for
 * the next one, and return the framebuffer. Call drm_dev_exit() next, unless this
 * returns NULL: a claim may outlast its panel.
 */
static struct ssd13xx_fbdev *ssd13xx_claim_enter(struct ssd13xx_claim *claim, int *idx)
{
	struct ssd13xx_fbdev *fbdev;

	if (!drm_dev_enter(&claim->kms->drm, idx))
		return NULL;

	fbdev = to_ssd13xx_fbdev(claim->kms->drm.fb_helper);
	ssd13xx_fbdev_commit_unsent(fbdev, true);

	return fbdev;
}

static int ssd13xx_check_currents(const struct ssd13xx_panel *panel,
				  struct ssd13xx_currents *currents)
{
	unsigned int colours = ssd13xx_colours(panel);

	if (currents->master == SSD13XX_USUAL)
		currents->master = SSD13XX_MAX_MASTER;

	if (currents->master > SSD13XX_MAX_MASTER ||
	    (currents->master < SSD13XX_MAX_MASTER && !panel->chip->has_master) ||
	    (currents->precharge != SSD13XX_USUAL &&
	     !ssd13xx_in_range(&panel->chip->settings[SSD13XX_PRECHARGE_VOLTAGE],
			       currents->precharge)) ||
	    memchr_inv(currents->contrast + colours, 0, sizeof(currents->contrast) - colours) ||
	    memchr_inv(currents->zero, 0, sizeof(currents->zero)))
		return -EINVAL;

	return 0;
}

static int ssd13xx_claim_change(struct ssd13xx_claim *claim, struct ssd13xx_fbdev *fbdev,
				unsigned int cmd, unsigned long arg,
				struct ssd13xx_currents *currents)
{
	const struct ssd13xx_panel *panel = &claim->kms->ctrl.config.panel;
	struct ssd13xx_controls *controls = &claim->kms->controls;
	struct ssd13xx_look *look = &claim->look;

	switch (cmd) {
	case SSD13XX_IOCTL_SET_LEVEL:
		if (arg > SSD13XX_MAX_BRIGHTNESS)
			return -EINVAL;

		look->light = SSD13XX_BY_LEVEL;
		look->level = arg;
		list_move(&claim->link, &controls->claims);
		return 0;
	case SSD13XX_IOCTL_SET_CURRENTS:
		if (ssd13xx_check_currents(panel, currents))
			return -EINVAL;

		ssd13xx_limit_currents(currents, controls->settings, panel);
		look->light = SSD13XX_BY_CURRENTS;
		look->currents = *currents;
		list_move(&claim->link, &controls->claims);
		return 0;
	case SSD13XX_IOCTL_RESET_LEVEL:
		look->light = SSD13XX_USERS_LIGHT;
		claim->keep = false;
		return 0;
	case SSD13XX_IOCTL_KEEP_LEVEL:
		claim->keep = true;
		return 0;
	case SSD13XX_IOCTL_SET_INVERSE:
		if (arg > 1)
			return -EINVAL;

		look->inverse = arg;
		return 0;
	case SSD13XX_IOCTL_SET_BLANK:
		if (arg > SSD13XX_BLANK_FOR_NOW)
			return -EINVAL;

		look->dark = arg == SSD13XX_BLANK;
		ssd13xx_leave_dark(fbdev, arg == SSD13XX_BLANK_FOR_NOW);
		return 0;
	case SSD13XX_IOCTL_SET_PLAIN:
		if (arg > 1)
			return -EINVAL;

		look->plain = arg ? SSD13XX_PLAIN : SSD13XX_NOT_PLAIN;
		if (arg && ns_capable_noaudit(&init_user_ns, CAP_SYS_ADMIN))
			look->plain = SSD13XX_PLAIN_FOR_ROOT;
		return 0;
	default:
		return -ENOTTY;
	}
}

static long ssd13xx_claim_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	bool has_currents = cmd == SSD13XX_IOCTL_SET_CURRENTS;
	struct ssd13xx_claim *claim = file->private_data;
	struct ssd13xx_kms *kms = claim->kms;
	struct ssd13xx_currents currents;
	struct ssd13xx_fbdev *fbdev;
	int idx, ret;

	if (has_currents && copy_from_user(&currents, (void __user *)arg, sizeof(currents)))
		return -EFAULT;

	fbdev = ssd13xx_claim_enter(claim, &idx);
	if (!fbdev)
		return -ENODEV;

	mutex_lock(&kms->controls.lock);
	ret = ssd13xx_claim_change(claim, fbdev, cmd, arg, &currents);
	mutex_unlock(&kms->controls.lock);
	if (!ret)
		ret = ssd13xx_controls_apply(kms);
	drm_dev_exit(idx);

	if (!ret && has_currents && copy_to_user((void __user *)arg, &currents, sizeof(currents)))
		return -EFAULT;

	return ret;
}

static void ssd13xx_claim_end(struct ssd13xx_claim *claim)
{
	struct module *owner = claim->kms->drm.driver->fops->owner;
	struct ssd13xx_kms *kms = claim->kms;
	struct ssd13xx_fbdev *fbdev;
	int idx;

	fbdev = ssd13xx_claim_enter(claim, &idx);

	mutex_lock(&kms->controls.lock);
	list_del(&claim->link);
	if (fbdev && claim->keep) {
		ssd13xx_console_stop_cursor(fbdev);
		ssd13xx_leave_look(&kms->controls, claim->look);
	}
	mutex_unlock(&kms->controls.lock);

	if (fbdev) {
		ssd13xx_controls_apply(kms);
		drm_dev_exit(idx);
	}

	kfree(claim);
	drm_dev_put(&kms->drm);
	module_put(owner);
}

static int ssd13xx_claim_release(struct inode *inode, struct file *file)
{
	ssd13xx_claim_end(file->private_data);

	return 0;
}

/* Tell in /proc/PID/fdinfo what the claim asks for, so that its program can be named. */
static void ssd13xx_claim_show_fdinfo(struct seq_file *out, struct file *file)
{
	struct ssd13xx_claim *claim = file->private_data;
	char text[SSD13XX_LOOK_LENGTH];

	mutex_lock(&claim->kms->controls.lock);
	ssd13xx_print_look(text, &claim->look);
	mutex_unlock(&claim->kms->controls.lock);

	seq_printf(out, "ssd13xx-device:\t%s\nssd13xx-look:\t%s\n", dev_name(claim->kms->drm.dev),
		   text);
}

static const struct file_operations ssd13xx_claim_fops = {
	.owner = THIS_MODULE,
	.unlocked_ioctl = ssd13xx_claim_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
	.release = ssd13xx_claim_release,
	.show_fdinfo = ssd13xx_claim_show_fdinfo,
};

/* Return a new claim's descriptor. It pins the chip's module, which has the panel's tables. */
int ssd13xx_claim_open(struct ssd13xx_kms *kms)
{
	struct ssd13xx_claim *claim = kzalloc(sizeof(*claim), GFP_KERNEL_ACCOUNT);
	int fd;

	if (!claim)
		return -ENOMEM;

	claim->kms = kms;
	drm_dev_get(&kms->drm);
	__module_get(kms->drm.driver->fops->owner);

	mutex_lock(&kms->controls.lock);
	list_add(&claim->link, &kms->controls.claims);
	mutex_unlock(&kms->controls.lock);

	fd = anon_inode_getfd("[ssd13xx]", &ssd13xx_claim_fops, claim, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		ssd13xx_claim_end(claim);

	return fd;
}
