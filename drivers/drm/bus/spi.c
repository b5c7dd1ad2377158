// SPDX-License-Identifier: GPL-2.0-only
/* 4-wire SPI with a D/C line, and 3-wire SPI with D/C as the first of nine bits */

#include <linux/align.h>
#include <linux/math64.h>
#include <linux/property.h>
#include <linux/spi/spi.h>

#include "controller/shared_gpio.h"
#include "ssd13xx.h"

/* Below this a frame takes many seconds, during which the panel cannot even be turned off. */
#define SSD13XX_SPI_MIN_HZ		100000

/*
 * Other devices on the bus must not wait longer than they do beside spidev,
 * which sends 4096 bytes at a time. The SPI core's mutex lets a sender go once
 * more before it hands over, and the waiter must then get a CPU, so a piece is
 * under half of that. Below the clock that such programs mostly use, it shrinks so
 * as to take no more time. The extra transfers cost 1 to 4 % of the bus's time.
 */
#define SSD13XX_SPI_PIECE_BYTES		1792U
#define SSD13XX_SPI_PIECE_HZ		8000000U

#define SSD13XX_SPI_DATA_BIT		BIT(8)

/**
 * struct ssd13xx_spi - a controller on SPI
 * @bus: what the library sees
 * @spi: the device
 * @dc: the D/C line, for 4-wire
 * @max_words: how many bytes or 9-bit words fit in one transfer
 * @native: the host can send 9-bit words
 * @queued: how many 9-bit words wait in @buffer
 * @buffer: DMA-safe room for a transfer of 9-bit words
 */
struct ssd13xx_spi {
	struct ssd13xx_bus bus;
	struct spi_device *spi;
	struct ssd13xx_shared_gpio *dc;
	size_t max_words;
	bool native;
	size_t queued;
	void *buffer;
};

/*
 * Set D/C, and send one transfer as a message of its own. While that waits for the
 * bus, the controller is not selected. Locking the bus for a run of transfers would
 * be a little faster, but the SPI core then refuses other drivers' spi_async().
 */
static int ssd13xx_spi_send_piece(struct ssd13xx_spi *port, bool is_data, const u8 *bytes,
				  size_t length)
{
	ktime_t start;
	int ret;

	mutex_lock(&port->dc->lock);
	start = ktime_get();
	gpiod_set_value_cansleep(port->dc->gpio, is_data);
	ret = spi_write(port->spi, bytes, length);
	mutex_unlock(&port->dc->lock);

	if (!ret)
		ssd13xx_bus_cost_add(&port->bus.cost, start, length);

	return ret;
}

static int ssd13xx_spi_send_4wire(struct ssd13xx_bus *bus, bool is_data, const u8 *bytes,
				  size_t length)
{
	struct ssd13xx_spi *port = container_of(bus, struct ssd13xx_spi, bus);
	int ret = 0;

	for (size_t done = 0; !ret && done < length; done += port->max_words)
		ret = ssd13xx_spi_send_piece(port, is_data, bytes + done,
					     min(length - done, port->max_words));

	return ret;
}

/*
 * Pack 9-bit words into bytes, in place. The controller drops the bits that
 * fill the last byte when chip select rises. Padding with whole words would not
 * do, since command 00h is not a NOP here.
 */
static size_t ssd13xx_spi_pack(void *buffer, size_t count)
{
	const u16 *words = buffer;
	unsigned int held = 0;
	u8 *out = buffer;
	u32 bits = 0;

	while (count--) {
		bits = bits << 9 | *words++;
		for (held += 9; held >= 8; held -= 8)
			*out++ = bits >> (held - 8);
	}
	if (held)
		*out++ = bits << (8 - held);

	return out - (u8 *)buffer;
}

static int ssd13xx_spi_send_queued(struct ssd13xx_bus *bus)
{
	struct ssd13xx_spi *port = container_of(bus, struct ssd13xx_spi, bus);
	struct spi_transfer transfer = {
		.tx_buf = port->buffer,
		.bits_per_word = port->native ? 9 : 8,
	};
	size_t count = port->queued;
	ktime_t start = ktime_get();
	int ret;

	if (!count)
		return 0;

	port->queued = 0;
	transfer.len = port->native ? 2 * count : ssd13xx_spi_pack(port->buffer, count);
	ret = spi_sync_transfer(port->spi, &transfer, 1);
	if (!ret)
		ssd13xx_bus_cost_add(&bus->cost, start, count);

	return ret;
}

/* Queue words that carry D/C. They share a transfer until it is full or the bus is drained. */
static int ssd13xx_spi_send_3wire(struct ssd13xx_bus *bus, bool is_data, const u8 *bytes,
				  size_t length)
{
	struct ssd13xx_spi *port = container_of(bus, struct ssd13xx_spi, bus);
	u16 dc = is_data ? SSD13XX_SPI_DATA_BIT : 0, *words = port->buffer;
	int ret = 0;

	while (!ret && length) {
		size_t count = port->queued, end = min(count + length, port->max_words);

		length -= end - count;
		while (count < end)
			words[count++] = dc | *bytes++;

		port->queued = count;
		if (count == port->max_words)
			ret = ssd13xx_spi_send_queued(&port->bus);
	}

	return ret;
}

/* The SPI core makes a chip select an output only once, so that is taken back here too. */
static bool ssd13xx_spi_restore_pins(struct ssd13xx_bus *bus)
{
	struct ssd13xx_spi *port = container_of(bus, struct ssd13xx_spi, bus);
	bool lost = ssd13xx_gpio_restore(spi_get_csgpiod(port->spi, 0), 0);

	if (port->dc)
		lost |= ssd13xx_gpio_restore(port->dc->gpio, SSD13XX_ANY_VALUE);

	return lost;
}

/* The most bytes that one transfer may put on the wire */
static size_t ssd13xx_spi_piece(const struct spi_device *spi)
{
	u64 hz = min(spi->max_speed_hz, SSD13XX_SPI_PIECE_HZ);

	return div_u64(hz * SSD13XX_SPI_PIECE_BYTES, SSD13XX_SPI_PIECE_HZ);
}

static int ssd13xx_spi_init_4wire(struct ssd13xx_spi *port)
{
	struct spi_device *spi = port->spi;

	port->dc = ssd13xx_gpio_get_dc(&spi->dev);
	if (IS_ERR(port->dc))
		return PTR_ERR(port->dc);

	port->max_words = min(spi_max_transfer_size(spi), ssd13xx_spi_piece(spi));
	if (port->max_words > SSD13XX_DMA_ALIGN)
		port->max_words = ALIGN_DOWN(port->max_words, SSD13XX_DMA_ALIGN);

	port->bus.send = ssd13xx_spi_send_4wire;
	port->bus.command_transfers = 2;

	return 0;
}

static int ssd13xx_spi_init_3wire(struct ssd13xx_spi *port, const struct ssd13xx_chip *chip)
{
	struct spi_device *spi = port->spi;
	size_t bytes = min_t(size_t, spi_max_transfer_size(spi), 2 * SSD13XX_SPI_PIECE_BYTES);

	if (!chip->has_three_wire)
		return dev_err_probe(&spi->dev, -EINVAL,
				     "newhaven,three-wire is not for this controller\n");
	if (bytes < 2)
		return dev_err_probe(&spi->dev, -EINVAL,
				     "newhaven,three-wire needs transfers of at least 2 bytes\n");

	port->native = spi_is_bpw_supported(spi, 9);
	port->max_words = min(bytes * 8 / (port->native ? 16 : 9), ssd13xx_spi_piece(spi) * 8 / 9);
	port->bus.send = ssd13xx_spi_send_3wire;
	port->bus.drain = ssd13xx_spi_send_queued;
	port->buffer = devm_kmalloc_array(&spi->dev, port->max_words, sizeof(u16), GFP_KERNEL);

	return port->buffer ? 0 : -ENOMEM;
}

static int ssd13xx_spi_check_clock(struct spi_device *spi, const struct ssd13xx_chip *chip)
{
	struct device *dev = &spi->dev;
	u32 hz;

	/* Without the property the SPI core would run the host at its top speed. */
	if (device_property_read_u32(dev, "spi-max-frequency", &hz))
		return dev_err_probe(dev, -EINVAL, "spi-max-frequency is missing\n");

	if (hz < SSD13XX_SPI_MIN_HZ)
		return dev_err_probe(dev, -EINVAL,
				     "spi-max-frequency is %u, but must be at least %u\n",
				     hz, SSD13XX_SPI_MIN_HZ);

	if (!(spi->mode & SPI_CPOL) != !(spi->mode & SPI_CPHA))
		return dev_err_probe(dev, -EINVAL, "spi-cpol and spi-cpha must come together\n");

	if (hz > chip->max_spi_hz)
		dev_warn(dev, "spi-max-frequency is %u, above the datasheet's %u\n",
			 hz, chip->max_spi_hz);

	return 0;
}

int ssd13xx_spi_probe(struct spi_device *spi)
{
	const struct ssd13xx_panel *panel = device_get_match_data(&spi->dev);
	struct ssd13xx_spi *port;
	int ret;

	/* SPI also matches by name alone. */
	if (!panel)
		return dev_err_probe(&spi->dev, -ENODEV, "compatible names no known panel\n");

	ret = ssd13xx_spi_check_clock(spi, panel->chip);
	if (ret)
		return ret;

	port = devm_kzalloc(&spi->dev, sizeof(*port), GFP_KERNEL);
	if (!port)
		return -ENOMEM;

	port->spi = spi;
	port->bus.restore_pins = ssd13xx_spi_restore_pins;
	port->bus.slice_bytes = spi->max_speed_hz / (8 * MSEC_PER_SEC);

	if (device_property_read_bool(&spi->dev, "newhaven,three-wire"))
		ret = ssd13xx_spi_init_3wire(port, panel->chip);
	else
		ret = ssd13xx_spi_init_4wire(port);
	if (ret)
		return ret;

	return ssd13xx_probe(&spi->dev, &port->bus, ssd13xx_drm_driver_of(&spi->dev, spi));
}
EXPORT_SYMBOL_GPL(ssd13xx_spi_probe);

void ssd13xx_spi_shutdown(struct spi_device *spi)
{
	ssd13xx_shutdown(&spi->dev);
}
EXPORT_SYMBOL_GPL(ssd13xx_spi_shutdown);
