/* SPDX-License-Identifier: GPL-2.0-only */
/* What the library knows of a controller, which is all in that controller's own file */

#ifndef SSD13XX_CHIP_H
#define SSD13XX_CHIP_H

#include <linux/types.h>

struct ssd13xx_config;
struct ssd13xx_tx;

/* A command with its parameters. A list of them ends with an empty one. */
struct ssd13xx_command {
	u8 length;
	u8 bytes[4];
};

#define SSD13XX_COMMAND(...)	{ sizeof((u8[]){ __VA_ARGS__ }), { __VA_ARGS__ } }

/* The analogue settings, as the controller's register fields hold them */
enum ssd13xx_setting {
	SSD13XX_CONTRAST,
	SSD13XX_CONTRAST_A,
	SSD13XX_CONTRAST_B,
	SSD13XX_CONTRAST_C,
	SSD13XX_CLOCK_DIVIDER,
	SSD13XX_OSCILLATOR,
	SSD13XX_PHASE1,
	SSD13XX_PHASE2,
	SSD13XX_PRECHARGE_VOLTAGE,
	SSD13XX_SECOND_PRECHARGE,
	SSD13XX_VCOMH,
	SSD13XX_SETTINGS
};

/* The glass is dark when contrast times (master current + 1) is below this. */
#define SSD13XX_MIN_CONTRAST	4
#define SSD13XX_MAX_MASTER	15

/* A setting's default and limits, and its bits that must be 0. A chip that lacks it has no max. */
struct ssd13xx_range {
	u8 initial, min, max, unused_bits;
};

/* The ways in which one glass is wired to a controller differently from another */
enum ssd13xx_bonding {
	SSD13XX_REVERSE_COLUMNS,
	SSD13XX_REVERSE_NIBBLES,
	SSD13XX_REVERSE_SCAN,
	SSD13XX_COM_SPLIT,
	SSD13XX_DUAL_COM,
	SSD13XX_BONDINGS
};

/* What the glass makes of RAM */
enum ssd13xx_lighting {
	SSD13XX_NORMAL,
	SSD13XX_INVERSE,
	SSD13XX_ALL_OFF,
};

#define SSD13XX_MAX_LEVELS	64

/* The gamma curves: one for each of the controller's colours, and one for all of them */
enum ssd13xx_curve {
	SSD13XX_CURVE_A,
	SSD13XX_CURVE_B,
	SSD13XX_CURVE_C,
	SSD13XX_CURVE_LUMA,
	SSD13XX_CURVES
};

/**
 * struct ssd13xx_grey_table - a table of pulse widths. A list of them ends with an empty one.
 * @command: the command that takes it
 * @curve: the gamma curve that it follows
 * @levels: counting level 0, which has no entry
 * @linear_first: the width of level 1 in the chip's built-in table
 * @linear_step: how much the widths of that table rise a level
 * @longest: the most that a width may be
 */
struct ssd13xx_grey_table {
	u8 command;
	enum ssd13xx_curve curve;
	int levels;
	int linear_first;
	int linear_step;
	int longest;
};

/* Column addresses and rows of RAM, from the first to the last */
struct ssd13xx_addresses {
	u8 first_column, last_column, first_row, last_row;
};

/* The opcodes on which controllers disagree. One that is left 0 is as in controller/family.h. */
struct ssd13xx_opcodes {
	u8 multiplex;
	u8 precharge_voltage;
	u8 second_precharge;
	u8 contrast;
	u8 normal_display;
	u8 all_pixels_off;
};

/**
 * struct ssd13xx_chip_ops - what a controller does in a way of its own. Each is optional.
 * @end_command: finish any command that broke off, so that the next byte is an opcode
 * @write_window: write the first @length bytes of the transmit buffer to RAM
 * @write_grey_table: load pulse widths that rise strictly, changing them as the chip needs
 * @write_currents: send the contrasts and the master current
 */
struct ssd13xx_chip_ops {
	int (*end_command)(struct ssd13xx_tx *tx);
	int (*write_window)(struct ssd13xx_tx *tx, struct ssd13xx_addresses at, size_t length);
	int (*write_grey_table)(struct ssd13xx_tx *tx, u8 command, u8 *widths, size_t count);
	int (*write_currents)(struct ssd13xx_tx *tx, const struct ssd13xx_config *config);
};

/**
 * struct ssd13xx_chip - a controller
 * @ops: its own operations
 * @opcodes: its own opcodes
 * @ram_columns: column addresses
 * @ram_rows: rows in the ring
 * @min_multiplex: the fewest lines that it can scan
 * @glass_ends_at_last_com: glass of fewer rows usually leaves the first COM pins unused
 * @scroll_is_untried: nothing shows that its start line can move, so it does only on request
 * @bondings: the bits of the remap register for each, or 0 if the chip has none.
 *            That register has a second byte if the chip has dual COM.
 * @has_double_segments: some glass drives each pixel from two of its segments
 * @gpios: how many output pins it has
 * @idle_gpios: the parameter that sets them while none is in use
 * @levels: grey levels, which is also the size of GAMMA_LUT
 * @has_master: a master current of 16 steps scales the contrasts
 * @internal_iref: the parameter that selects its own reference current, or 0 if it has none
 * @external_iref: the one that selects a resistor on the module instead
 * @second_precharge_bits: what the parameter for that period must have set
 * @max_spi_hz: the top clock that it is known to take
 * @has_three_wire: it can take 9-bit SPI words in place of a D/C line
 * @parameters_are_commands: they go with D/C low, and all that goes with D/C high is for RAM
 * @second_key: a further parameter for the lock command, which some settings need, or 0
 * @setup: the part of the set-up that never varies, if any
 * @settings: the analogue settings
 * @grey_tables: the first sets all colours, and any others then set one each
 */
struct ssd13xx_chip {
	struct ssd13xx_chip_ops ops;
	struct ssd13xx_opcodes opcodes;
	unsigned int ram_columns;
	unsigned int ram_rows;
	unsigned int min_multiplex;
	bool glass_ends_at_last_com;
	bool scroll_is_untried;
	u16 bondings[SSD13XX_BONDINGS];
	bool has_double_segments;
	unsigned int gpios;
	u8 idle_gpios;
	unsigned int levels;
	bool has_master;
	u8 internal_iref;
	u8 external_iref;
	u8 second_precharge_bits;
	u32 max_spi_hz;
	bool has_three_wire;
	bool parameters_are_commands;
	u8 second_key;
	const struct ssd13xx_command *setup;
	struct ssd13xx_range settings[SSD13XX_SETTINGS];
	const struct ssd13xx_grey_table *grey_tables;
};

static inline bool ssd13xx_in_range(const struct ssd13xx_range *range, unsigned int value)
{
	return value >= range->min && value <= range->max && !(value & range->unused_bits);
}

#endif
