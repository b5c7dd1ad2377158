// SPDX-License-Identifier: GPL-2.0-only
/* Colour OLED modules with the Solomon SSD1353, such as Newhaven's NHD-1.8-160128 */

#include <linux/log2.h>
#include <linux/minmax.h>

#include "ssd13xx.h"

#define SSD1353_STOP_SCROLLING		0x2e
#define SSD1353_SET_CONTRAST_A		0x81
#define SSD1353_SET_CONTRAST_B		0x82
#define SSD1353_SET_CONTRAST_C		0x83
#define SSD1353_SET_MASTER_CURRENT	0x87
#define SSD1353_SET_PRECHARGE_SPEED	0x8a
#define   SSD1353_NORMAL_SPEED		0x02
#define SSD1353_NORMAL_DISPLAY		0xa4
#define SSD1353_ALL_PIXELS_OFF		0xa6
#define SSD1353_SET_MULTIPLEX		0xa8
#define SSD1353_SET_SECOND_PRECHARGE	0xb4

#define SSD1353_LEVELS			64

static const struct ssd13xx_command ssd1353_setup[] = {
	SSD13XX_COMMAND(SSD1353_STOP_SCROLLING),
	SSD13XX_COMMAND(SSD1353_SET_PRECHARGE_SPEED, SSD1353_NORMAL_SPEED),
	{}
};

static const struct ssd13xx_grey_table ssd1353_grey_tables[] = {
	{ SSD13XX_SET_GREY_TABLE, SSD13XX_CURVE_LUMA, SSD1353_LEVELS,
	  .linear_first = 2, .linear_step = 2, .longest = 127 },
	{}
};

/*
 * Lower each width to what its entry can hold, leaving room for the entries of the
 * same size above it. An entry has only one bit more than its level, and at least four.
 */
static int ssd1353_write_grey_table(struct ssd13xx_tx *tx, u8 command, u8 *widths, size_t count)
{
	for (unsigned int level = 1; level <= count; level++) {
		unsigned int next_size_from = roundup_pow_of_two(max(level, 7U) + 1);

		widths[level - 1] = min_t(unsigned int, widths[level - 1], next_size_from + level);
	}

	return ssd13xx_write(tx, command, widths, count);
}

static int ssd1353_write_currents(struct ssd13xx_tx *tx, const struct ssd13xx_config *config)
{
	const u8 *setting = config->panel.settings;
	const struct ssd13xx_command commands[] = {
		SSD13XX_COMMAND(SSD1353_SET_CONTRAST_A, setting[SSD13XX_CONTRAST_A]),
		SSD13XX_COMMAND(SSD1353_SET_CONTRAST_B, setting[SSD13XX_CONTRAST_B]),
		SSD13XX_COMMAND(SSD1353_SET_CONTRAST_C, setting[SSD13XX_CONTRAST_C]),
		SSD13XX_COMMAND(SSD1353_SET_MASTER_CURRENT, config->master),
		{}
	};

	return ssd13xx_write_list(tx, commands);
}

static const struct ssd13xx_chip ssd1353_chip = {
	.ops.write_grey_table = ssd1353_write_grey_table,
	.ops.write_currents = ssd1353_write_currents,
	.opcodes = {
		.multiplex = SSD1353_SET_MULTIPLEX,
		.second_precharge = SSD1353_SET_SECOND_PRECHARGE,
		.normal_display = SSD1353_NORMAL_DISPLAY,
		.all_pixels_off = SSD1353_ALL_PIXELS_OFF,
	},
	.ram_columns = 160,
	.ram_rows = 132,
	.min_multiplex = 16,
	.bondings = SSD13XX_COLOUR_BONDINGS,
	.levels = SSD1353_LEVELS,
	.has_master = true,
	.max_spi_hz = 4000000,
	.setup = ssd1353_setup,
	/* These are Newhaven's, but for two bits of VCOMH that the datasheet wants clear. */
	.settings = {
		[SSD13XX_CONTRAST_A] = { 0x75, SSD13XX_MIN_CONTRAST, 255 },
		[SSD13XX_CONTRAST_B] = { 0x60, SSD13XX_MIN_CONTRAST, 255 },
		[SSD13XX_CONTRAST_C] = { 0x6a, SSD13XX_MIN_CONTRAST, 255 },
		[SSD13XX_CLOCK_DIVIDER] = { 0, 0, 15 },
		[SSD13XX_OSCILLATOR] = { 4, 0, 15 },
		[SSD13XX_PHASE1] = { 2, 1, 15 },
		[SSD13XX_PHASE2] = { 2, 2, 15 },
		[SSD13XX_PRECHARGE_VOLTAGE] = { 8, 0, 62, .unused_bits = BIT(0) },
		[SSD13XX_SECOND_PRECHARGE] = { 7, 0, 15 },
		[SSD13XX_VCOMH] = { 44, 0, 60, .unused_bits = GENMASK(1, 0) },
	},
	.grey_tables = ssd1353_grey_tables,
};

static const struct ssd13xx_panel ssd1353_any_glass = {
	.chip = &ssd1353_chip,
	.cell = SSD13XX_CELL_262K,
	.remap = SSD13XX_COLOUR_UPRIGHT,
};

static const struct of_device_id ssd1353_of_match[] = {
	{ .compatible = "newhaven,nhd-ssd1353", .data = &ssd1353_any_glass },
	{}
};
MODULE_DEVICE_TABLE(of, ssd1353_of_match);

static const struct spi_device_id ssd1353_spi_ids[] = {
	{ .name = "nhd-ssd1353" },
	{}
};
MODULE_DEVICE_TABLE(spi, ssd1353_spi_ids);

module_ssd13xx_driver(ssd1353, "Solomon SSD1353 OLED", false);

MODULE_AUTHOR("The nhd-oled project");
MODULE_DESCRIPTION("OLED modules with the Solomon SSD1353");
MODULE_LICENSE("GPL");
