// SPDX-License-Identifier: GPL-2.0-only
/* Newhaven's colour OLED modules with the Solomon SSD1333 */

#include "ssd13xx.h"

#define SSD1333_SET_GREY_TABLE_A	0xbc
#define SSD1333_SET_GREY_TABLE_C	0xbd

/* The tables of colours A and C have half the levels, and so twice the step. */
#define SSD1333_LEVELS			64
#define SSD1333_LINEAR_STEP		2

static const struct ssd13xx_grey_table ssd1333_grey_tables[] = {
	{ SSD13XX_SET_GREY_TABLE, SSD13XX_CURVE_B, SSD1333_LEVELS, 0, SSD1333_LINEAR_STEP,
	  SSD13XX_LONGEST_PULSE },
	{ SSD1333_SET_GREY_TABLE_A, SSD13XX_CURVE_A, SSD1333_LEVELS / 2, 0, SSD1333_LINEAR_STEP * 2,
	  SSD13XX_LONGEST_PULSE },
	{ SSD1333_SET_GREY_TABLE_C, SSD13XX_CURVE_C, SSD1333_LEVELS / 2, 0, SSD1333_LINEAR_STEP * 2,
	  SSD13XX_LONGEST_PULSE },
	{}
};

static const struct ssd13xx_chip ssd1333_chip = {
	.ram_columns = 176,
	.ram_rows = 176,
	.min_multiplex = 4,
	.glass_ends_at_last_com = true,
	.bondings = SSD13XX_COLOUR_BONDINGS,
	.levels = SSD1333_LEVELS,
	.has_master = true,
	.max_spi_hz = 10000000,
	/* These work on other makers' 160x128 glass. Newhaven publishes none for that size. */
	.settings = {
		[SSD13XX_CONTRAST_A] = { 0x55, SSD13XX_MIN_CONTRAST, 255 },
		[SSD13XX_CONTRAST_B] = { 0x5f, SSD13XX_MIN_CONTRAST, 255 },
		[SSD13XX_CONTRAST_C] = { 0x90, SSD13XX_MIN_CONTRAST, 255 },
		[SSD13XX_CLOCK_DIVIDER] = { 1, 0, 8 },
		[SSD13XX_OSCILLATOR] = { 13, 0, 15 },
		[SSD13XX_PHASE1] = { 2, 1, 15 },
		[SSD13XX_PHASE2] = { 2, 1, 15 },
		[SSD13XX_PRECHARGE_VOLTAGE] = { 23, 0, 31 },
		[SSD13XX_SECOND_PRECHARGE] = { 8, 1, 15 },
		[SSD13XX_VCOMH] = { 5, 0, 7 },
	},
	.grey_tables = ssd1333_grey_tables,
};

/* The glass is on COM175 to COM48. */
static const struct ssd13xx_panel nhd_160128b = {
	.chip = &ssd1333_chip,
	.width = 160, .height = 128,
	.width_mm = 34, .height_mm = 27,
	.first_column = 8,
	.multiplex = 128,
	.display_offset = 48,
	.cell = SSD13XX_CELL_262K,
	.remap = SSD13XX_COLOUR_UPRIGHT,
};

/* The settings are from the datasheet of the breakout board NHD-1.91-176176UBC3. */
static const struct ssd13xx_panel nhd_176176b = {
	.chip = &ssd1333_chip,
	.width = 176, .height = 176,
	.width_mm = 34, .height_mm = 34,
	.multiplex = 176,
	.cell = SSD13XX_CELL_262K,
	.remap = SSD13XX_COLOUR_UPRIGHT,
	.has_all_settings = true,
	.settings = {
		[SSD13XX_CONTRAST_A] = 0x3c,
		[SSD13XX_CONTRAST_B] = 0x39,
		[SSD13XX_CONTRAST_C] = 0x43,
		[SSD13XX_CLOCK_DIVIDER] = 0,
		[SSD13XX_OSCILLATOR] = 8,
		[SSD13XX_PHASE1] = 4,
		[SSD13XX_PHASE2] = 2,
		[SSD13XX_PRECHARGE_VOLTAGE] = 31,
		[SSD13XX_SECOND_PRECHARGE] = 15,
		[SSD13XX_VCOMH] = 5,
	},
};

static const struct ssd13xx_panel ssd1333_any_glass = {
	.chip = &ssd1333_chip,
	.cell = SSD13XX_CELL_262K,
	.remap = SSD13XX_COLOUR_UPRIGHT,
};

static const struct of_device_id ssd1333_of_match[] = {
	{ .compatible = "newhaven,nhd-1.69-160128b", .data = &nhd_160128b },
	{ .compatible = "newhaven,nhd-1.91-176176b", .data = &nhd_176176b },
	{ .compatible = "newhaven,nhd-ssd1333", .data = &ssd1333_any_glass },
	{}
};
MODULE_DEVICE_TABLE(of, ssd1333_of_match);

static const struct spi_device_id ssd1333_spi_ids[] = {
	{ .name = "nhd-1.69-160128b" },
	{ .name = "nhd-1.91-176176b" },
	{ .name = "nhd-ssd1333" },
	{}
};
MODULE_DEVICE_TABLE(spi, ssd1333_spi_ids);

module_ssd13xx_driver(ssd1333, "Solomon SSD1333 OLED", true);

MODULE_AUTHOR("The nhd-oled project");
MODULE_DESCRIPTION("Newhaven OLED modules with the Solomon SSD1333");
MODULE_LICENSE("GPL");
