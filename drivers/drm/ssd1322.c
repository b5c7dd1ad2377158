// SPDX-License-Identifier: GPL-2.0-only
/* Newhaven's 16-grey OLED modules with the Solomon SSD1322 */

#include "ssd13xx.h"

#define SSD1322_ENABLE_GREY_TABLE	0x00
#define SSD1322_END_PARTIAL_DISPLAY	0xa9
#define SSD1322_SELECT_FUNCTION		0xab
#define   SSD1322_INTERNAL_VDD		0x01
#define SSD1322_SET_ENHANCEMENT_A	0xb4
#define   SSD1322_EXTERNAL_VSL		0xa0
#define   SSD1322_BETTER_LOW_GREYS	0xfd
#define SSD1322_SET_ENHANCEMENT_B	0xd1
#define   SSD1322_NORMAL_B		0xa2
#define   SSD1322_FIXED_B		0x20

#define SSD1322_REMAP_NIBBLES		BIT(2)
#define SSD1322_REMAP_SECOND_BYTE	BIT(8)
#define SSD1322_UPRIGHT			(SSD13XX_REMAP_COM_REVERSE | SSD1322_REMAP_NIBBLES | \
					 SSD1322_REMAP_SECOND_BYTE | SSD13XX_REMAP_DUAL_COM)

#define SSD1322_LEVELS			16
#define SSD1322_LINEAR_STEP		8

static const struct ssd13xx_command ssd1322_setup[] = {
	SSD13XX_COMMAND(SSD1322_SELECT_FUNCTION, SSD1322_INTERNAL_VDD),
	SSD13XX_COMMAND(SSD1322_SET_ENHANCEMENT_A, SSD1322_EXTERNAL_VSL, SSD1322_BETTER_LOW_GREYS),
	SSD13XX_COMMAND(SSD1322_SET_ENHANCEMENT_B, SSD1322_NORMAL_B, SSD1322_FIXED_B),
	SSD13XX_COMMAND(SSD1322_END_PARTIAL_DISPLAY),
	{}
};

static const struct ssd13xx_grey_table ssd1322_grey_tables[] = {
	{ SSD13XX_SET_GREY_TABLE, SSD13XX_CURVE_LUMA, SSD1322_LEVELS, 0, SSD1322_LINEAR_STEP,
	  SSD13XX_LONGEST_PULSE },
	{}
};

/* Load the table, and then send the further command that makes it take effect. */
static int ssd1322_write_grey_table(struct ssd13xx_tx *tx, u8 command, u8 *widths, size_t count)
{
	int ret;

	ret = ssd13xx_write(tx, command, widths, count);
	if (ret)
		return ret;

	return ssd13xx_write(tx, SSD1322_ENABLE_GREY_TABLE, NULL, 0);
}

static const struct ssd13xx_chip ssd1322_chip = {
	.ops.write_grey_table = ssd1322_write_grey_table,
	.ram_columns = 120,
	.ram_rows = 128,
	.min_multiplex = 16,
	.bondings = {
		[SSD13XX_REVERSE_COLUMNS] = SSD13XX_REMAP_COLUMNS,
		[SSD13XX_REVERSE_NIBBLES] = SSD1322_REMAP_NIBBLES,
		[SSD13XX_REVERSE_SCAN] = SSD13XX_REMAP_COM_REVERSE,
		[SSD13XX_COM_SPLIT] = SSD13XX_REMAP_COM_SPLIT,
		[SSD13XX_DUAL_COM] = SSD13XX_REMAP_DUAL_COM,
	},
	.has_double_segments = true,
	.gpios = 2,
	.idle_gpios = SSD13XX_GPIO_LOW(0) | SSD13XX_GPIO_LOW(1),
	.levels = SSD1322_LEVELS,
	.has_master = true,
	.max_spi_hz = 10000000,
	.has_three_wire = true,
	.setup = ssd1322_setup,
	.settings = {
		[SSD13XX_CONTRAST] = { 0x9f, SSD13XX_MIN_CONTRAST, 255 },
		[SSD13XX_CLOCK_DIVIDER] = { 1, 0, 10 },
		[SSD13XX_OSCILLATOR] = { 9, 0, 15 },
		[SSD13XX_PHASE1] = { 2, 2, 15 },
		[SSD13XX_PHASE2] = { 15, 3, 15 },
		[SSD13XX_PRECHARGE_VOLTAGE] = { 31, 0, 31 },
		[SSD13XX_SECOND_PRECHARGE] = { 8, 0, 15 },
		[SSD13XX_VCOMH] = { 4, 0, 7 },
	},
	.grey_tables = ssd1322_grey_tables,
};

/* This glass drives each pixel from two segments, and is bonded from right to left. */
static const struct ssd13xx_panel nhd_12864wd = {
	.chip = &ssd1322_chip,
	.width = 128, .height = 64,
	.width_mm = 61, .height_mm = 31,
	.first_column = 28,
	.multiplex = 64,
	.cell = SSD13XX_CELL_GREY_BYTES,
	.remap = SSD1322_UPRIGHT | SSD13XX_REMAP_COLUMNS,
};

static const struct ssd13xx_panel nhd_25664 = {
	.chip = &ssd1322_chip,
	.width = 256, .height = 64,
	.width_mm = 77, .height_mm = 19,
	.first_column = 28,
	.multiplex = 64,
	.cell = SSD13XX_CELL_GREY_NIBBLES,
	.remap = SSD1322_UPRIGHT,
	.settings = { [SSD13XX_PHASE2] = 14, [SSD13XX_VCOMH] = 7 },
};

/* Other drivers scan 64 lines for fewer rows too, and use the 256x64 glass's settings. */
static const struct ssd13xx_panel ssd1322_any_glass = {
	.chip = &ssd1322_chip,
	.multiplex = 64,
	.cell = SSD13XX_CELL_GREY_NIBBLES,
	.remap = SSD1322_UPRIGHT,
	.settings = { [SSD13XX_PHASE2] = 14, [SSD13XX_VCOMH] = 7 },
};

static const struct of_device_id ssd1322_of_match[] = {
	{ .compatible = "newhaven,nhd-2.7-12864wd", .data = &nhd_12864wd },
	{ .compatible = "newhaven,nhd-3.12-25664", .data = &nhd_25664 },
	{ .compatible = "newhaven,nhd-ssd1322", .data = &ssd1322_any_glass },
	{}
};
MODULE_DEVICE_TABLE(of, ssd1322_of_match);

static const struct spi_device_id ssd1322_spi_ids[] = {
	{ .name = "nhd-2.7-12864wd" },
	{ .name = "nhd-3.12-25664" },
	{ .name = "nhd-ssd1322" },
	{}
};
MODULE_DEVICE_TABLE(spi, ssd1322_spi_ids);

module_ssd13xx_driver(ssd1322, "Solomon SSD1322 OLED", false);

MODULE_AUTHOR("The nhd-oled project");
MODULE_DESCRIPTION("Newhaven OLED modules with the Solomon SSD1322");
MODULE_LICENSE("GPL");
