/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_TE_H
#define SSD13XX_TE_H

#include <linux/wait.h>

/* The FR output. @irq is 0 when there is none, and is enabled while @armed is set. */
struct ssd13xx_te {
	struct device *dev;
	int irq;
	wait_queue_head_t queue;
	atomic_t armed;
};

int ssd13xx_te_init(struct ssd13xx_te *te, struct device *dev);
void ssd13xx_te_wait(struct ssd13xx_te *te);

#endif
