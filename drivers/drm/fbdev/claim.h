/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_CLAIM_H
#define SSD13XX_CLAIM_H

#include <linux/types.h>

struct ssd13xx_fbdev;
struct ssd13xx_kms;

int ssd13xx_claim_open(struct ssd13xx_kms *kms);
void ssd13xx_leave_dark(struct ssd13xx_fbdev *fbdev, bool dark);

#endif
