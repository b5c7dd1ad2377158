/* SPDX-License-Identifier: GPL-2.0-only */
/* The commands that most of these controllers share */

#ifndef SSD13XX_FAMILY_H
#define SSD13XX_FAMILY_H

#include <linux/bits.h>

#include "panel.h"

#define SSD13XX_SET_COLUMNS		0x15
#define SSD13XX_WRITE_RAM		0x5c
#define SSD13XX_SET_ROWS		0x75
#define SSD13XX_SET_REMAP		0xa0
#define   SSD13XX_REMAP_COLUMNS		BIT(1)
#define   SSD13XX_REMAP_RED_FIRST	BIT(2)
#define   SSD13XX_REMAP_COM_REVERSE	BIT(4)
#define   SSD13XX_REMAP_COM_SPLIT	BIT(5)
#define   SSD13XX_REMAP_65K		BIT(6)
#define   SSD13XX_REMAP_262K		BIT(7)
#define   SSD13XX_REMAP_DUAL_COM	BIT(12)
#define SSD13XX_SET_START_LINE		0xa1
#define SSD13XX_SET_DISPLAY_OFFSET	0xa2
#define SSD13XX_ALL_PIXELS_OFF		0xa4
#define SSD13XX_NORMAL_DISPLAY		0xa6
#define SSD13XX_INVERSE_DISPLAY		0xa7
#define SSD13XX_SELECT_IREF		0xad
#define SSD13XX_DISPLAY_OFF		0xae
#define SSD13XX_DISPLAY_ON		0xaf
#define SSD13XX_SET_PHASES		0xb1
#define   SSD13XX_PHASES_FIRST		GENMASK(3, 0)
#define   SSD13XX_PHASES_SECOND		GENMASK(7, 4)
#define SSD13XX_SET_CLOCK		0xb3
#define   SSD13XX_CLOCK_DIVIDE		GENMASK(3, 0)
#define   SSD13XX_CLOCK_FREQUENCY	GENMASK(7, 4)
#define SSD13XX_SET_GPIO		0xb5
#define   SSD13XX_GPIO_LOW(pin)		(2 << 2 * (pin))
#define   SSD13XX_GPIO_HIGH(pin)	(3 << 2 * (pin))
#define SSD13XX_SET_SECOND_PRECHARGE	0xb6
#define SSD13XX_SET_GREY_TABLE		0xb8
#define   SSD13XX_LONGEST_PULSE		180
#define SSD13XX_USE_LINEAR_TABLE	0xb9
#define SSD13XX_SET_PRECHARGE_VOLTAGE	0xbb
#define SSD13XX_SET_VCOMH		0xbe
#define SSD13XX_SET_CONTRAST		0xc1
#define SSD13XX_SET_MASTER_CURRENT	0xc7
#define SSD13XX_SET_MULTIPLEX		0xca
#define SSD13XX_SET_LOCK		0xfd
#define   SSD13XX_UNLOCK		0x12

#define SSD13XX_COLOUR_BONDINGS {				\
	[SSD13XX_REVERSE_COLUMNS] = SSD13XX_REMAP_COLUMNS,	\
	[SSD13XX_REVERSE_SCAN] = SSD13XX_REMAP_COM_REVERSE,	\
	[SSD13XX_COM_SPLIT] = SSD13XX_REMAP_COM_SPLIT,		\
}

#define SSD13XX_COLOUR_UPRIGHT \
	(SSD13XX_REMAP_RED_FIRST | SSD13XX_REMAP_COM_REVERSE | SSD13XX_REMAP_COM_SPLIT)

/* The parameters of SSD13XX_SET_REMAP, the first in the low byte */
static inline u16 ssd13xx_remap(const struct ssd13xx_config *config)
{
	return config->panel.remap |
	       (config->layout.cell == SSD13XX_CELL_65K ? SSD13XX_REMAP_65K : 0) |
	       (config->layout.cell == SSD13XX_CELL_262K ? SSD13XX_REMAP_262K : 0);
}

int ssd13xx_write_sleep(struct ssd13xx_tx *tx, const struct ssd13xx_panel *panel);
int ssd13xx_write_setup(struct ssd13xx_tx *tx, const struct ssd13xx_config *config);
int ssd13xx_write_window(struct ssd13xx_tx *tx, const struct ssd13xx_chip *chip,
			 struct ssd13xx_addresses at, size_t length);
int ssd13xx_write_light(struct ssd13xx_tx *tx, const struct ssd13xx_config *config,
			enum ssd13xx_lighting lighting);

#endif
