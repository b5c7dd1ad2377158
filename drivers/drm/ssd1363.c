// SPDX-License-Identifier: GPL-2.0-only
/*
 * 16-grey OLED modules with the Solomon SSD1363
 *
 * The commands are those that u8g2, luma.oled or Zephyr send.
 */

#include "ssd13xx.h"

#define SSD1363_END_PARTIAL_DISPLAY	0xa9
#define SSD1363_SET_ENHANCEMENT		0xb4
#define   SSD1363_ENHANCEMENT_A		0x32
#define   SSD1363_ENHANCEMENT_B		0x0c
#define SSD1363_SET_PRECHARGE_PIN	0xba
#define   SSD1363_HAS_CAPACITOR		0x03

#define SSD1363_LEVELS			16
#define SSD1363_LAST_PULSE		60

static const struct ssd13xx_command ssd1363_setup[] = {
	SSD13XX_COMMAND(SSD1363_SET_ENHANCEMENT, SSD1363_ENHANCEMENT_A, SSD1363_ENHANCEMENT_B),
	SSD13XX_COMMAND(SSD1363_SET_PRECHARGE_PIN, SSD1363_HAS_CAPACITOR),
	SSD13XX_COMMAND(SSD1363_END_PARTIAL_DISPLAY),
	{}
};

static const struct ssd13xx_grey_table ssd1363_grey_tables[] = {
	{ SSD13XX_SET_GREY_TABLE, SSD13XX_CURVE_LUMA, SSD1363_LEVELS,
	  .linear_first = 4, .linear_step = 4, .longest = SSD1363_LAST_PULSE },
	{}
};

/* End the table with the longest pulse, which the one driver that loads a table found necessary. */
static int ssd1363_write_grey_table(struct ssd13xx_tx *tx, u8 command, u8 *widths, size_t count)
{
	widths[count - 1] = SSD1363_LAST_PULSE;

	return ssd13xx_write(tx, command, widths, count);
}

static const struct ssd13xx_chip ssd1363_chip = {
	.ops.write_grey_table = ssd1363_write_grey_table,
	.ram_columns = 80,
	.ram_rows = 160,
	.min_multiplex = 4,
	.glass_ends_at_last_com = true,
	.scroll_is_untried = true,
	.bondings = {
		[SSD13XX_REVERSE_COLUMNS] = SSD13XX_REMAP_COLUMNS,
		[SSD13XX_REVERSE_SCAN] = SSD13XX_REMAP_COM_REVERSE,
		[SSD13XX_COM_SPLIT] = SSD13XX_REMAP_COM_SPLIT,
		[SSD13XX_DUAL_COM] = SSD13XX_REMAP_DUAL_COM,
	},
	.levels = SSD1363_LEVELS,
	.internal_iref = 0x90,
	.external_iref = 0x80,
	.second_precharge_bits = 0xc0,
	.max_spi_hz = 8000000,
	.setup = ssd1363_setup,
	/* These are u8g2's. Its contrast of 255 is no rating, so this one is luma.oled's. */
	.settings = {
		[SSD13XX_CONTRAST] = { 0xa0, SSD13XX_MIN_CONTRAST, 255 },
		[SSD13XX_CLOCK_DIVIDER] = { 0, 0, 15 },
		[SSD13XX_OSCILLATOR] = { 3, 0, 15 },
		[SSD13XX_PHASE1] = { 4, 1, 15 },
		[SSD13XX_PHASE2] = { 7, 1, 15 },
		[SSD13XX_PRECHARGE_VOLTAGE] = { 12, 0, 31 },
		[SSD13XX_SECOND_PRECHARGE] = { 8, 0, 15 },
		[SSD13XX_VCOMH] = { 4, 0, 7 },
	},
	.grey_tables = ssd1363_grey_tables,
};

static const struct ssd13xx_panel ssd1363_any_glass = {
	.chip = &ssd1363_chip,
	.cell = SSD13XX_CELL_GREY_BACKWARDS,
	.remap = SSD13XX_REMAP_COLUMNS | SSD13XX_REMAP_COM_REVERSE | SSD13XX_REMAP_COM_SPLIT,
};

static const struct of_device_id ssd1363_of_match[] = {
	{ .compatible = "newhaven,nhd-ssd1363", .data = &ssd1363_any_glass },
	{}
};
MODULE_DEVICE_TABLE(of, ssd1363_of_match);

static const struct spi_device_id ssd1363_spi_ids[] = {
	{ .name = "nhd-ssd1363" },
	{}
};
MODULE_DEVICE_TABLE(spi, ssd1363_spi_ids);

module_ssd13xx_driver(ssd1363, "Solomon SSD1363 OLED", true);

MODULE_AUTHOR("The nhd-oled project");
MODULE_DESCRIPTION("OLED modules with the Solomon SSD1363");
MODULE_LICENSE("GPL");
