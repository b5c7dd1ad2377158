// SPDX-License-Identifier: GPL-2.0-only
/* 16-grey OLED modules with the Solomon SSD1362 */

#include <linux/minmax.h>
#include <linux/string.h>

#include "ssd13xx.h"

#define SSD1362_SET_FADING		0x23
#define   SSD1362_NO_FADING		0x00
#define SSD1362_SET_CONTRAST		0x81
#define SSD1362_SET_SCROLL_AREA		0xa3
#define SSD1362_NORMAL_DISPLAY		0xa4
#define SSD1362_ALL_PIXELS_OFF		0xa6
#define SSD1362_SET_MULTIPLEX		0xa8
#define SSD1362_SELECT_FUNCTION		0xab
#define   SSD1362_INTERNAL_VDD		0x01
#define SSD1362_SET_PRECHARGE_VOLTAGE	0xbc
#define SSD1362_SET_PRECHARGE_PIN	0xbd
#define   SSD1362_NO_CAPACITOR		0x00

/* Reversing the addresses leaves the two pixels of each as they were, so both bits go together. */
#define SSD1362_REMAP_MIRROR		GENMASK(1, 0)
#define SSD1362_REMAP_ODD_EVEN		BIT(6)
#define SSD1362_REMAP_SWAP_BANKS	BIT(7)

#define SSD1362_ROWS			64
#define SSD1362_LEVELS			16
#define SSD1362_LEAST_LAST_PULSE	141

static const struct ssd13xx_command ssd1362_setup[] = {
	SSD13XX_COMMAND(SSD1362_SELECT_FUNCTION, SSD1362_INTERNAL_VDD),
	SSD13XX_COMMAND(SSD1362_SET_PRECHARGE_PIN, SSD1362_NO_CAPACITOR),
	SSD13XX_COMMAND(SSD1362_SET_FADING, SSD1362_NO_FADING),
	SSD13XX_COMMAND(SSD1362_SET_SCROLL_AREA, 0, SSD1362_ROWS),
	{}
};

static const struct ssd13xx_grey_table ssd1362_grey_tables[] = {
	{ SSD13XX_SET_GREY_TABLE, SSD13XX_CURVE_LUMA, SSD1362_LEVELS,
	  .linear_first = 12, .linear_step = 12, .longest = SSD13XX_LONGEST_PULSE },
	{}
};

/*
 * Send enough bytes to finish even the longest command, which would otherwise take
 * the next ones for its parameters. There is no NOP, so each byte is a command that
 * is harmless in either role. The set-up then replaces whatever they have set.
 */
static int ssd1362_end_command(struct ssd13xx_tx *tx)
{
	u8 filling[SSD1362_LEVELS - 2];

	memset(filling, SSD13XX_USE_LINEAR_TABLE, sizeof(filling));

	return ssd13xx_write(tx, SSD13XX_USE_LINEAR_TABLE, filling, sizeof(filling));
}

/* Send columns and rows in one transfer, as both go with D/C low. The pixels need no command. */
static int ssd1362_write_window(struct ssd13xx_tx *tx, struct ssd13xx_addresses at, size_t length)
{
	const u8 rest[] = {
		at.first_column, at.last_column, SSD13XX_SET_ROWS, at.first_row, at.last_row,
	};
	int ret;

	ret = ssd13xx_write(tx, SSD13XX_SET_COLUMNS, rest, sizeof(rest));
	if (ret)
		return ret;

	return ssd13xx_write_buffer(tx, length);
}

static int ssd1362_write_grey_table(struct ssd13xx_tx *tx, u8 command, u8 *widths, size_t count)
{
	widths[count - 1] = max_t(u8, widths[count - 1], SSD1362_LEAST_LAST_PULSE);

	return ssd13xx_write(tx, command, widths, count);
}

static const struct ssd13xx_chip ssd1362_chip = {
	.ops.end_command = ssd1362_end_command,
	.ops.write_window = ssd1362_write_window,
	.ops.write_grey_table = ssd1362_write_grey_table,
	.opcodes = {
		.multiplex = SSD1362_SET_MULTIPLEX,
		.precharge_voltage = SSD1362_SET_PRECHARGE_VOLTAGE,
		.contrast = SSD1362_SET_CONTRAST,
		.normal_display = SSD1362_NORMAL_DISPLAY,
		.all_pixels_off = SSD1362_ALL_PIXELS_OFF,
	},
	.ram_columns = 128,
	.ram_rows = SSD1362_ROWS,
	.min_multiplex = 4,
	.bondings = {
		[SSD13XX_REVERSE_COLUMNS] = SSD1362_REMAP_MIRROR,
		[SSD13XX_REVERSE_NIBBLES] = SSD1362_REMAP_SWAP_BANKS,
		[SSD13XX_REVERSE_SCAN] = SSD13XX_REMAP_COM_REVERSE,
	},
	.gpios = 2,
	.idle_gpios = SSD13XX_GPIO_LOW(0) | SSD13XX_GPIO_LOW(1),
	.levels = SSD1362_LEVELS,
	.internal_iref = 0x9e,
	.external_iref = 0x8e,
	.max_spi_hz = 10000000,
	.has_three_wire = true,
	.parameters_are_commands = true,
	.setup = ssd1362_setup,
	/* luma.oled sends these, as Futaba's datasheet for its glass mostly does. */
	.settings = {
		[SSD13XX_CONTRAST] = { 0x7f, SSD13XX_MIN_CONTRAST, 255 },
		[SSD13XX_CLOCK_DIVIDER] = { 0, 0, 8 },
		[SSD13XX_OSCILLATOR] = { 15, 0, 15 },
		[SSD13XX_PHASE1] = { 1, 1, 15 },
		[SSD13XX_PHASE2] = { 1, 1, 15 },
		[SSD13XX_PRECHARGE_VOLTAGE] = { 4, 0, 31 },
		[SSD13XX_SECOND_PRECHARGE] = { 4, 1, 15 },
		[SSD13XX_VCOMH] = { 5, 0, 7 },
	},
	.grey_tables = ssd1362_grey_tables,
};

static const struct ssd13xx_panel ssd1362_any_glass = {
	.chip = &ssd1362_chip,
	.cell = SSD13XX_CELL_GREY_PAIR,
	.remap = SSD1362_REMAP_MIRROR | SSD1362_REMAP_ODD_EVEN,
};

static const struct of_device_id ssd1362_of_match[] = {
	{ .compatible = "newhaven,nhd-ssd1362", .data = &ssd1362_any_glass },
	{}
};
MODULE_DEVICE_TABLE(of, ssd1362_of_match);

static const struct spi_device_id ssd1362_spi_ids[] = {
	{ .name = "nhd-ssd1362" },
	{}
};
MODULE_DEVICE_TABLE(spi, ssd1362_spi_ids);

module_ssd13xx_driver(ssd1362, "Solomon SSD1362 OLED", true);

MODULE_AUTHOR("The nhd-oled project");
MODULE_DESCRIPTION("OLED modules with the Solomon SSD1362");
MODULE_LICENSE("GPL");
