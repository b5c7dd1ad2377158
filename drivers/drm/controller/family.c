// SPDX-License-Identifier: GPL-2.0-only
/* The sequences of commands that all these controllers take, with each chip's own opcodes */

#include <linux/bitfield.h>

#include "controller/family.h"
#include "controller/tx.h"

static int ssd13xx_write_unlock(struct ssd13xx_tx *tx, const struct ssd13xx_chip *chip)
{
	static const u8 key = SSD13XX_UNLOCK;
	int ret;

	ret = ssd13xx_write(tx, SSD13XX_SET_LOCK, &key, 1);
	if (ret || !chip->second_key)
		return ret;

	return ssd13xx_write(tx, SSD13XX_SET_LOCK, &chip->second_key, 1);
}

static int ssd13xx_write_gpios(struct ssd13xx_tx *tx, const struct ssd13xx_panel *panel,
			       bool supply_on)
{
	u8 levels = panel->chip->idle_gpios;

	if (panel->has_supply_switch)
		levels |= supply_on ? SSD13XX_GPIO_HIGH(panel->supply_switch) :
				      SSD13XX_GPIO_LOW(panel->supply_switch);

	return panel->chip->gpios ? ssd13xx_write(tx, SSD13XX_SET_GPIO, &levels, 1) : 0;
}

/* Take the controller from any state to unlocked and asleep. */
int ssd13xx_write_sleep(struct ssd13xx_tx *tx, const struct ssd13xx_panel *panel)
{
	const struct ssd13xx_chip *chip = panel->chip;
	int ret;

	ret = chip->ops.end_command ? chip->ops.end_command(tx) : 0;
	if (ret)
		return ret;

	ret = ssd13xx_write_unlock(tx, chip);
	if (ret)
		return ret;

	ret = ssd13xx_write(tx, SSD13XX_DISPLAY_OFF, NULL, 0);
	if (ret)
		return ret;

	return ssd13xx_write_gpios(tx, panel, false);
}

/* Send the registers that depend on the glass and on the analogue settings. */
static int ssd13xx_write_settings(struct ssd13xx_tx *tx, const struct ssd13xx_config *config)
{
	const struct ssd13xx_panel *panel = &config->panel;
	const struct ssd13xx_chip *chip = panel->chip;
	const struct ssd13xx_opcodes *own = &chip->opcodes;
	const u8 *setting = panel->settings;
	u16 remap = ssd13xx_remap(config);
	u8 remap_length = chip->bondings[SSD13XX_DUAL_COM] ? 3 : 2;
	u8 clock = FIELD_PREP(SSD13XX_CLOCK_FREQUENCY, setting[SSD13XX_OSCILLATOR]) |
		   FIELD_PREP(SSD13XX_CLOCK_DIVIDE, setting[SSD13XX_CLOCK_DIVIDER]);
	u8 phases = FIELD_PREP(SSD13XX_PHASES_SECOND, setting[SSD13XX_PHASE2]) |
		    FIELD_PREP(SSD13XX_PHASES_FIRST, setting[SSD13XX_PHASE1]);
	const struct ssd13xx_command commands[] = {
		{ remap_length, { SSD13XX_SET_REMAP, remap, remap >> 8 } },
		SSD13XX_COMMAND(SSD13XX_SET_CLOCK, clock),
		SSD13XX_COMMAND(own->multiplex ?: SSD13XX_SET_MULTIPLEX, panel->multiplex - 1),
		SSD13XX_COMMAND(SSD13XX_SET_DISPLAY_OFFSET, panel->display_offset),
		SSD13XX_COMMAND(SSD13XX_SET_PHASES, phases),
		SSD13XX_COMMAND(own->precharge_voltage ?: SSD13XX_SET_PRECHARGE_VOLTAGE,
				setting[SSD13XX_PRECHARGE_VOLTAGE]),
		SSD13XX_COMMAND(own->second_precharge ?: SSD13XX_SET_SECOND_PRECHARGE,
				chip->second_precharge_bits | setting[SSD13XX_SECOND_PRECHARGE]),
		SSD13XX_COMMAND(SSD13XX_SET_VCOMH, setting[SSD13XX_VCOMH]),
		{}
	};

	return ssd13xx_write_list(tx, commands);
}

/*
 * Send the registers that fit the controller to its glass. The refresh repeats
 * this, so it must undo whatever noise can set, and change nothing on healthy glass.
 */
int ssd13xx_write_setup(struct ssd13xx_tx *tx, const struct ssd13xx_config *config)
{
	const struct ssd13xx_chip *chip = config->panel.chip;
	u8 iref = config->external_iref ? chip->external_iref : chip->internal_iref;
	int ret;

	ret = ssd13xx_write_unlock(tx, chip);
	if (ret)
		return ret;

	ret = ssd13xx_write_list(tx, chip->setup);
	if (ret)
		return ret;

	ret = ssd13xx_write_gpios(tx, &config->panel, true);
	if (ret)
		return ret;

	ret = iref ? ssd13xx_write(tx, SSD13XX_SELECT_IREF, &iref, 1) : 0;
	if (ret)
		return ret;

	return ssd13xx_write_settings(tx, config);
}

/*
 * Write the first @length bytes of the transmit buffer to RAM. Only setting
 * columns and rows moves the RAM pointer, so every window sends both.
 */
int ssd13xx_write_window(struct ssd13xx_tx *tx, const struct ssd13xx_chip *chip,
			 struct ssd13xx_addresses at, size_t length)
{
	const struct ssd13xx_command commands[] = {
		SSD13XX_COMMAND(SSD13XX_SET_COLUMNS, at.first_column, at.last_column),
		SSD13XX_COMMAND(SSD13XX_SET_ROWS, at.first_row, at.last_row),
		SSD13XX_COMMAND(SSD13XX_WRITE_RAM),
		{}
	};
	int ret;

	if (chip->ops.write_window)
		return chip->ops.write_window(tx, at, length);

	ret = ssd13xx_write_list(tx, commands);
	if (ret)
		return ret;

	return ssd13xx_write_buffer(tx, length);
}

static int ssd13xx_write_currents(struct ssd13xx_tx *tx, const struct ssd13xx_config *config)
{
	const struct ssd13xx_panel *panel = &config->panel;
	const struct ssd13xx_chip *chip = panel->chip;
	int ret;

	if (chip->ops.write_currents)
		return chip->ops.write_currents(tx, config);

	ret = ssd13xx_write(tx, chip->opcodes.contrast ?: SSD13XX_SET_CONTRAST,
			    &panel->settings[ssd13xx_first_colour(panel)], ssd13xx_colours(panel));
	if (ret || !chip->has_master)
		return ret;

	return ssd13xx_write(tx, SSD13XX_SET_MASTER_CURRENT, &config->master, 1);
}

/* Send the currents, and choose what the glass makes of RAM. */
int ssd13xx_write_light(struct ssd13xx_tx *tx, const struct ssd13xx_config *config,
			enum ssd13xx_lighting lighting)
{
	const struct ssd13xx_opcodes *own = &config->panel.chip->opcodes;
	u8 normal = own->normal_display ?: SSD13XX_NORMAL_DISPLAY;
	int ret;

	if (lighting == SSD13XX_ALL_OFF)
		return ssd13xx_write(tx, own->all_pixels_off ?: SSD13XX_ALL_PIXELS_OFF, NULL, 0);

	ret = ssd13xx_write_currents(tx, config);
	if (ret)
		return ret;

	return ssd13xx_write(tx, lighting == SSD13XX_INVERSE ? SSD13XX_INVERSE_DISPLAY : normal,
			     NULL, 0);
}
