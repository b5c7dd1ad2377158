// SPDX-License-Identifier: GPL-2.0-only
/* I2C, through regmap: the control byte that starts each message is the register address */

#include <linux/i2c.h>
#include <linux/property.h>
#include <linux/regmap.h>

#include "ssd13xx.h"

#define SSD13XX_I2C_COMMAND	0x00
#define SSD13XX_I2C_DATA	0x40

/* The D/C# pin gives the lowest bit. */
#define SSD13XX_I2C_ADDRESS	0x3c

/*
 * Data bytes in a message: 23 ms at 100 kHz, after which other devices get their
 * turn. It is a whole number of pixels at both depths.
 */
#define SSD13XX_I2C_PIECE	252
#define SSD13XX_I2C_PIXEL_PAIR	6

struct ssd13xx_i2c {
	struct ssd13xx_bus bus;
	struct i2c_client *client;
	struct regmap *regmap;
	size_t piece;
	u8 *message;
};

/*
 * On adapters without I2C_M_NOSTART, such as the Raspberry Pi's, regmap-i2c
 * allocates a buffer for each message. This bus has one ready.
 */
static int ssd13xx_i2c_gather_write(void *context, const void *control, size_t control_length,
				    const void *data, size_t length)
{
	struct ssd13xx_i2c *port = context;
	ktime_t start = ktime_get();
	int ret;

	memcpy(port->message, control, control_length);
	memcpy(port->message + control_length, data, length);
	length += control_length;

	ret = i2c_master_send_dmasafe(port->client, port->message, length);
	if (ret != length)
		return ret < 0 ? ret : -EIO;

	ssd13xx_bus_cost_add(&port->bus.cost, start, length);

	return 0;
}

static int ssd13xx_i2c_write(void *context, const void *message, size_t length)
{
	return ssd13xx_i2c_gather_write(context, message, 1, message + 1, length - 1);
}

/* The controller cannot be read, but regmap formats writes only for a bus that has both. */
static int ssd13xx_i2c_read(void *context, const void *control, size_t control_length,
			    void *data, size_t length)
{
	return -EOPNOTSUPP;
}

static const struct regmap_bus ssd13xx_i2c_regmap_bus = {
	.read = ssd13xx_i2c_read,
	.write = ssd13xx_i2c_write,
	.gather_write = ssd13xx_i2c_gather_write,
};

static bool ssd13xx_i2c_is_control(struct device *dev, unsigned int reg)
{
	return reg == SSD13XX_I2C_COMMAND || reg == SSD13XX_I2C_DATA;
}

static const struct regmap_config ssd13xx_i2c_regmap_config = {
	.reg_bits = 8,
	.val_bits = 8,
	.volatile_reg = ssd13xx_i2c_is_control,
	.writeable_noinc_reg = ssd13xx_i2c_is_control,
};

/* Send the bytes in pieces. The RAM pointer carries on across messages, as do parameters. */
static int ssd13xx_i2c_send(struct ssd13xx_bus *bus, bool is_data, const u8 *bytes, size_t length)
{
	struct ssd13xx_i2c *port = container_of(bus, struct ssd13xx_i2c, bus);
	unsigned int control = is_data ? SSD13XX_I2C_DATA : SSD13XX_I2C_COMMAND;
	int ret = 0;

	for (size_t done = 0; !ret && done < length; done += port->piece)
		ret = regmap_noinc_write(port->regmap, control, bytes + done,
					 min(length - done, port->piece));

	return ret;
}

static size_t ssd13xx_i2c_piece(const struct i2c_adapter *adapter)
{
	const struct i2c_adapter_quirks *quirks = adapter->quirks;

	if (!quirks || !quirks->max_write_len || quirks->max_write_len > SSD13XX_I2C_PIECE)
		return SSD13XX_I2C_PIECE;

	return rounddown(quirks->max_write_len - 1, SSD13XX_I2C_PIXEL_PAIR);
}

int ssd13xx_i2c_probe(struct i2c_client *client)
{
	size_t piece = ssd13xx_i2c_piece(client->adapter);
	struct device *dev = &client->dev;
	struct ssd13xx_i2c *port;
	u32 hz;

	if ((client->addr & ~1) != SSD13XX_I2C_ADDRESS)
		return dev_err_probe(dev, -EINVAL, "reg is %#x, but must be 0x3c or 0x3d\n",
				     client->addr);

	if (!piece || !i2c_check_functionality(client->adapter, I2C_FUNC_I2C))
		return dev_err_probe(dev, -ENODEV, "the adapter cannot send 7-byte I2C messages\n");

	if (!device_property_read_u32(&client->adapter->dev, "clock-frequency", &hz) &&
	    hz > I2C_MAX_FAST_MODE_FREQ)
		dev_warn(dev, "the bus's clock-frequency is %u, above the datasheet's %u\n",
			 hz, I2C_MAX_FAST_MODE_FREQ);

	port = devm_kzalloc(dev, sizeof(*port), GFP_KERNEL);
	if (!port)
		return -ENOMEM;

	port->message = devm_kmalloc(dev, 1 + piece, GFP_KERNEL);
	if (!port->message)
		return -ENOMEM;

	port->regmap = devm_regmap_init(dev, &ssd13xx_i2c_regmap_bus, port,
					&ssd13xx_i2c_regmap_config);
	if (IS_ERR(port->regmap))
		return PTR_ERR(port->regmap);

	port->client = client;
	port->piece = piece;
	port->bus.send = ssd13xx_i2c_send;
	port->bus.command_transfers = 2;
	port->bus.command_bytes = 2;
	port->bus.slice_bytes = SSD13XX_I2C_PIECE;

	return ssd13xx_probe(dev, &port->bus, ssd13xx_drm_driver_of(dev, i2c));
}
EXPORT_SYMBOL_GPL(ssd13xx_i2c_probe);

void ssd13xx_i2c_shutdown(struct i2c_client *client)
{
	ssd13xx_shutdown(&client->dev);
}
EXPORT_SYMBOL_GPL(ssd13xx_i2c_shutdown);
