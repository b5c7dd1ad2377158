// SPDX-License-Identifier: GPL-2.0-only
/* Sending commands and pixels, on whichever bus there is */

#include <linux/device.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "chip.h"
#include "controller/tx.h"

/* A larger window is sent in parts, each of which adds 0.2 % to its bus time. */
#define SSD13XX_MAX_BUFFER	30720

static int ssd13xx_send_bytes(struct ssd13xx_tx *tx, bool is_data, const u8 *bytes, size_t length)
{
	tx->bytes += length;

	return length ? tx->bus->send(tx->bus, is_data, bytes, length) : 0;
}

/* Send the first @length bytes of the transmit buffer as data. */
int ssd13xx_write_buffer(struct ssd13xx_tx *tx, size_t length)
{
	return ssd13xx_send_bytes(tx, true, tx->buffer, length);
}
EXPORT_SYMBOL_GPL(ssd13xx_write_buffer);

/* Send a command, with up to a grey table of parameters. The transmit buffer stays as it is. */
int ssd13xx_write(struct ssd13xx_tx *tx, u8 command, const u8 *parameters, size_t length)
{
	u8 *copy = tx->command + (tx->parameters_are_commands ? 1 : SSD13XX_DMA_ALIGN);
	int ret;

	tx->command[0] = command;
	if (length)
		memcpy(copy, parameters, length);

	if (tx->parameters_are_commands)
		return ssd13xx_send_bytes(tx, false, tx->command, 1 + length);

	ret = ssd13xx_send_bytes(tx, false, tx->command, 1);
	if (ret)
		return ret;

	return ssd13xx_send_bytes(tx, true, copy, length);
}
EXPORT_SYMBOL_GPL(ssd13xx_write);

/* Send a list of commands, which may be NULL. */
int ssd13xx_write_list(struct ssd13xx_tx *tx, const struct ssd13xx_command *list)
{
	int ret = 0;

	for (; !ret && list && list->length; list++)
		ret = ssd13xx_write(tx, list->bytes[0], list->bytes + 1, list->length - 1);

	return ret;
}
EXPORT_SYMBOL_GPL(ssd13xx_write_list);

/* Send what the bus has queued. Call this after the last command, and before any wait. */
int ssd13xx_drain(struct ssd13xx_tx *tx)
{
	return tx->bus->drain ? tx->bus->drain(tx->bus) : 0;
}

/*
 * Price a window, which is three commands with four parameters, and a move of the
 * start line, which is one with one. Where parameters are commands, D/C changes once
 * in a window and never in a move.
 */
struct ssd13xx_overheads ssd13xx_overheads(const struct ssd13xx_tx *tx)
{
	const struct ssd13xx_bus *bus = tx->bus;
	unsigned int command = ssd13xx_bus_cost_of(&bus->cost, bus->command_transfers) +
			       bus->command_bytes;

	if (tx->parameters_are_commands)
		return (struct ssd13xx_overheads){ .window = command + 6, .move = command / 2 + 2 };

	return (struct ssd13xx_overheads){ .window = 3 * command + 7, .move = command + 2 };
}

int ssd13xx_tx_init(struct ssd13xx_tx *tx, struct device *dev, struct ssd13xx_bus *bus,
		    const struct ssd13xx_chip *chip, size_t frame_bytes)
{
	tx->bus = bus;
	tx->parameters_are_commands = chip->parameters_are_commands;
	tx->size = min_t(size_t, frame_bytes, SSD13XX_MAX_BUFFER);
	tx->buffer = devm_kmalloc(dev, tx->size, GFP_KERNEL);
	tx->command = devm_kmalloc(dev, SSD13XX_DMA_ALIGN + SSD13XX_MAX_LEVELS, GFP_KERNEL);

	return tx->buffer && tx->command ? 0 : -ENOMEM;
}
