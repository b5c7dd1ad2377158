/* SPDX-License-Identifier: GPL-2.0-only */
/* Test-only stand-ins for a Raspberry Pi's GPIO, SPI and I2C. They know nothing of displays. */

#ifndef VIRTUAL_BOARD_H
#define VIRTUAL_BOARD_H

#include <linux/debugfs.h>
#include <linux/platform_device.h>
#include <linux/types.h>

struct spi_device;
struct spi_transfer;

#define BOARD_PINS_COUNT	64

/* As on a Pi 5, a pin starts as neither input nor output, and only an input interrupts. */
enum board_role {
	BOARD_UNUSED,
	BOARD_INPUT,
	BOARD_OUTPUT,
	BOARD_HOST,	/* It belongs to SPI0, as SCLK or MOSI. */
};

enum board_event_kind {
	BOARD_PINS,		/* data: the levels of all 64 pins */
	BOARD_SPI,		/* detail: bits in a word */
	BOARD_I2C_WRITE,	/* detail: the address */
	BOARD_I2C_READ,
};

#define BOARD_FAILED		BIT(0)	/* the data is what got through */
#define BOARD_WRONG_EDGE	BIT(1)	/* SPI mode 1 or 2 */

/* The bus of a transfer that reaches no wire */
#define BOARD_NO_BUS		U8_MAX

/* The data follows, padded to 8 bytes. tests/rig/record.py reads this. */
struct board_event {
	u64 time_ns;
	u32 duration_ns;
	u32 hz;
	u32 length;
	u8 kind;
	u8 bus;
	u8 detail;
	u8 flags;
};

/* Nothing takes time. This is for tests of many reports, where waiting is most of the work. */
extern bool board_in_haste;

extern struct dentry *board_debugfs;
extern const struct file_operations board_tree_fops;
extern struct platform_driver board_core_driver, board_gpio_driver;
extern struct platform_driver board_spi_driver, board_i2c_driver;

void board_record(struct board_event *event, const void *data);
int board_start_transfer(struct board_event *event, const void *data, unsigned int half_bits);
void board_finish_transfer(const struct board_event *event);
int board_transfer(struct board_event *event, const void *data, unsigned int half_bits);
void board_card_init(void);
void board_card_transfer(struct spi_device *spi, struct spi_transfer *transfer);
void board_core_init(void);
u32 board_bus_hz(u32 hz);
int board_gpu_init(void);
void board_iomem_init(void);
void board_neighbour_init(void);
bool board_is_high(unsigned int pin);
bool board_host_has_its_pins(void);
enum board_role board_get_role(unsigned int pin);
void board_pulse(unsigned int pin);
void board_set_role(unsigned int pin, enum board_role role);
int board_pinctrl_register(struct device *dev);

#endif
