// SPDX-License-Identifier: GPL-2.0-only
/* Newhaven's colour OLED modules with the Solomon SSD1351 */

#include "ssd13xx.h"

#define SSD1351_STOP_MOVING		0x9e
#define SSD1351_SELECT_FUNCTION		0xab
#define   SSD1351_INTERNAL_VDD		0x01
#define SSD1351_SET_ENHANCEMENT		0xb2
#define   SSD1351_ENHANCED		0xa4
#define SSD1351_SET_VSL			0xb4
#define   SSD1351_EXTERNAL_VSL		0xa0
#define   SSD1351_VSL_FIXED_B		0xb5
#define   SSD1351_VSL_FIXED_C		0x55

/* Until SSD13XX_SET_LOCK gets this, the offset and the analogue settings are ignored. */
#define SSD1351_UNLOCK_SETTINGS		0xb1

#define SSD1351_LEVELS			64
#define SSD1351_LINEAR_STEP		2

static const struct ssd13xx_command ssd1351_setup[] = {
	SSD13XX_COMMAND(SSD1351_STOP_MOVING),
	SSD13XX_COMMAND(SSD1351_SELECT_FUNCTION, SSD1351_INTERNAL_VDD),
	SSD13XX_COMMAND(SSD1351_SET_VSL, SSD1351_EXTERNAL_VSL, SSD1351_VSL_FIXED_B,
			SSD1351_VSL_FIXED_C),
	SSD13XX_COMMAND(SSD1351_SET_ENHANCEMENT, SSD1351_ENHANCED, 0, 0),
	{}
};

static const struct ssd13xx_grey_table ssd1351_grey_tables[] = {
	{ SSD13XX_SET_GREY_TABLE, SSD13XX_CURVE_LUMA, SSD1351_LEVELS, 0, SSD1351_LINEAR_STEP,
	  SSD13XX_LONGEST_PULSE },
	{}
};

static const struct ssd13xx_chip ssd1351_chip = {
	.ram_columns = 128,
	.ram_rows = 128,
	.min_multiplex = 16,
	.bondings = SSD13XX_COLOUR_BONDINGS,
	.gpios = 2,
	.levels = SSD1351_LEVELS,
	.has_master = true,
	.max_spi_hz = 4500000,
	.has_three_wire = true,
	.second_key = SSD1351_UNLOCK_SETTINGS,
	.setup = ssd1351_setup,
	.settings = {
		[SSD13XX_CONTRAST_A] = { 0x8a, SSD13XX_MIN_CONTRAST, 255 },
		[SSD13XX_CONTRAST_B] = { 0x51, SSD13XX_MIN_CONTRAST, 255 },
		[SSD13XX_CONTRAST_C] = { 0x8a, SSD13XX_MIN_CONTRAST, 255 },
		[SSD13XX_CLOCK_DIVIDER] = { 1, 0, 10 },
		[SSD13XX_OSCILLATOR] = { 15, 0, 15 },
		[SSD13XX_PHASE1] = { 2, 2, 15 },
		[SSD13XX_PHASE2] = { 3, 3, 15 },
		[SSD13XX_PRECHARGE_VOLTAGE] = { 7, 0, 31 },
		[SSD13XX_SECOND_PRECHARGE] = { 1, 1, 15 },
		[SSD13XX_VCOMH] = { 7, 0, 7 },
	},
	.grey_tables = ssd1351_grey_tables,
};

/* All 128 lines are scanned, downwards from COM127, and this glass starts at COM95. */
static const struct ssd13xx_panel nhd_12896asc3 = {
	.chip = &ssd1351_chip,
	.width = 128, .height = 96,
	.width_mm = 26, .height_mm = 19,
	.multiplex = 128,
	.top_line = 32,
	.cell = SSD13XX_CELL_262K,
	.remap = SSD13XX_COLOUR_UPRIGHT,
};

static const struct ssd13xx_panel nhd_128128 = {
	.chip = &ssd1351_chip,
	.width = 128, .height = 128,
	.width_mm = 27, .height_mm = 27,
	.multiplex = 128,
	.cell = SSD13XX_CELL_262K,
	.remap = SSD13XX_COLOUR_UPRIGHT,
	.settings = { [SSD13XX_CONTRAST_B] = 0x70 },
};

static const struct ssd13xx_panel ssd1351_any_glass = {
	.chip = &ssd1351_chip,
	.cell = SSD13XX_CELL_262K,
	.remap = SSD13XX_COLOUR_UPRIGHT,
};

static const struct of_device_id ssd1351_of_match[] = {
	{ .compatible = "newhaven,nhd-1.27-12896asc3", .data = &nhd_12896asc3 },
	{ .compatible = "newhaven,nhd-1.5-128128", .data = &nhd_128128 },
	{ .compatible = "newhaven,nhd-ssd1351", .data = &ssd1351_any_glass },
	{}
};
MODULE_DEVICE_TABLE(of, ssd1351_of_match);

static const struct spi_device_id ssd1351_spi_ids[] = {
	{ .name = "nhd-1.27-12896asc3" },
	{ .name = "nhd-1.5-128128" },
	{ .name = "nhd-ssd1351" },
	{}
};
MODULE_DEVICE_TABLE(spi, ssd1351_spi_ids);

module_ssd13xx_driver(ssd1351, "Solomon SSD1351 OLED", false);

MODULE_AUTHOR("The nhd-oled project");
MODULE_DESCRIPTION("Newhaven OLED modules with the Solomon SSD1351");
MODULE_LICENSE("GPL");
