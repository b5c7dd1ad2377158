/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_FBDEV_CONSOLE_H
#define SSD13XX_FBDEV_CONSOLE_H

#include <linux/fb.h>

struct ssd13xx_fbdev;

void ssd13xx_console_fillrect(struct fb_info *info, const struct fb_fillrect *rect);
void ssd13xx_console_copyarea(struct fb_info *info, const struct fb_copyarea *area);
void ssd13xx_console_imageblit(struct fb_info *info, const struct fb_image *image);
int ssd13xx_console_cursor(struct fb_info *info, struct fb_cursor *cursor);
int ssd13xx_console_setcolreg(unsigned int index, unsigned int red, unsigned int green,
			      unsigned int blue, unsigned int transp, struct fb_info *info);
void ssd13xx_console_stop_cursor(struct ssd13xx_fbdev *fbdev);
void ssd13xx_console_leave(struct fb_info *info);
void ssd13xx_console_repaint(struct work_struct *work);

#endif
