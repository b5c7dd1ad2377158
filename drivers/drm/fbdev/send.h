/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_FBDEV_SEND_H
#define SSD13XX_FBDEV_SEND_H

#include <linux/types.h>

struct ssd13xx_fbdev;
struct work_struct;

void ssd13xx_fbdev_note_program(struct ssd13xx_fbdev *fbdev);
void ssd13xx_fbdev_queue(struct ssd13xx_fbdev *fbdev);
void ssd13xx_fbdev_commit_unsent(struct ssd13xx_fbdev *fbdev, bool unsynced);
void ssd13xx_fbdev_send_unsent(struct ssd13xx_fbdev *fbdev);
void ssd13xx_fbdev_send_ahead(struct ssd13xx_fbdev *fbdev);
bool ssd13xx_fbdev_is_idle(struct ssd13xx_fbdev *fbdev);
void ssd13xx_fbdev_send_work(struct work_struct *work);
void ssd13xx_fbdev_watch(struct work_struct *work);

#endif
