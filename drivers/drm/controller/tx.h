/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_TX_H
#define SSD13XX_TX_H

#include <linux/types.h>

#include "controller/bus_cost.h"
#include "picture/plan.h"

struct device;
struct ssd13xx_chip;
struct ssd13xx_command;

/* The DMA of a Raspberry Pi 5 may refuse a transfer that starts at another address. */
#define SSD13XX_DMA_ALIGN	4

/**
 * struct ssd13xx_bus - the way to a controller
 * @send: send bytes that are DMA-safe, with D/C high or low
 * @drain: no command follows for now, so send what @send has queued. This is optional.
 * @restore_pins: take the pins back, and return whether any was lost. This is optional.
 * @cost: @send and @drain report each transfer to it
 * @command_transfers: how many transfers a command with data adds
 * @command_bytes: how many bytes it adds to its own
 * @slice_bytes: how much data may go at a time without holding a frame up noticeably
 */
struct ssd13xx_bus {
	int (*send)(struct ssd13xx_bus *bus, bool is_data, const u8 *bytes, size_t length);
	int (*drain)(struct ssd13xx_bus *bus);
	bool (*restore_pins)(struct ssd13xx_bus *bus);
	struct ssd13xx_bus_cost cost;
	unsigned int command_transfers;
	unsigned int command_bytes;
	unsigned int slice_bytes;
};

/**
 * struct ssd13xx_tx - a bus with its transmit buffer
 * @bus: the bus
 * @parameters_are_commands: as the chip has it
 * @command: DMA-safe room for a command with its parameters
 * @buffer: the same for pixels
 * @size: of @buffer
 * @bytes: how many have been sent
 */
struct ssd13xx_tx {
	struct ssd13xx_bus *bus;
	bool parameters_are_commands;
	u8 *command;
	u8 *buffer;
	size_t size;
	u64 bytes;
};

int ssd13xx_tx_init(struct ssd13xx_tx *tx, struct device *dev, struct ssd13xx_bus *bus,
		    const struct ssd13xx_chip *chip, size_t frame_bytes);
int ssd13xx_write_buffer(struct ssd13xx_tx *tx, size_t length);
int ssd13xx_write(struct ssd13xx_tx *tx, u8 command, const u8 *parameters, size_t length);
int ssd13xx_write_list(struct ssd13xx_tx *tx, const struct ssd13xx_command *list);
int ssd13xx_drain(struct ssd13xx_tx *tx);
struct ssd13xx_overheads ssd13xx_overheads(const struct ssd13xx_tx *tx);

#endif
