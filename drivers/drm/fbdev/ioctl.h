/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_FBDEV_IOCTL_H
#define SSD13XX_FBDEV_IOCTL_H

struct fb_info;

int ssd13xx_fbdev_ioctl(struct fb_info *info, unsigned int cmd, unsigned long arg);
int ssd13xx_fbdev_ioctl_unlocked(struct fb_info *info, unsigned int cmd, unsigned long arg);

#endif
