// SPDX-License-Identifier: GPL-2.0-only
/* An I2C adapter with the Pi's limits, and a file of registers for whoever reads */

#include <linux/delay.h>
#include <linux/i2c.h>
#include <linux/of.h>
#include <linux/uaccess.h>

#include "board.h"

#define BOARD_REPORT_BYTES	64
#define BOARD_I2C_TIMEOUT_NS	NSEC_PER_SEC

struct board_i2c {
	struct i2c_adapter adapter;
	struct i2c_adapter_quirks quirks;
	u32 hz;
	u32 report_pin;
	u8 registers[256];
	u8 pointer;
};

static bool board_i2c_answers(struct i2c_adapter *adapter, u32 address)
{
	struct device_node *node = adapter->dev.of_node;
	u32 fitted;

	for (int i = 0; !of_property_read_u32_index(node, "fitted", i, &fitted); i++)
		if (fitted == address)
			return true;

	return false;
}

static int board_i2c_message(struct board_i2c *i2c, struct i2c_msg *message)
{
	u32 hz = board_bus_hz(i2c->hz);
	struct board_event event = {
		.kind = message->flags & I2C_M_RD ? BOARD_I2C_READ : BOARD_I2C_WRITE,
		.bus = i2c->adapter.nr,
		.hz = hz,
		.length = message->len,
		.detail = message->addr,
		/* Start, the address with its acknowledge, and stop */
		.duration_ns = 11 * (NSEC_PER_SEC / hz),
	};

	if (!board_i2c_answers(&i2c->adapter, message->addr)) {
		event.flags = BOARD_FAILED;
		event.length = 0;
		board_transfer(&event, message->buf, 18);
		return -EREMOTEIO;
	}

	if (WARN((u64)message->len * 9 * (NSEC_PER_SEC / hz) > BOARD_I2C_TIMEOUT_NS,
		 "I2C message would time out on a Raspberry Pi\n"))
		return -ETIMEDOUT;

	if (message->flags & I2C_M_RD) {
		for (unsigned int i = 0; i < message->len; i++)
			message->buf[i] = i2c->registers[i2c->pointer++];
	} else if (message->len) {
		i2c->pointer = message->buf[0];
	}

	return board_transfer(&event, message->buf, 18);
}

static int board_i2c_transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	int ret = 0;

	for (int i = 0; !ret && i < count; i++)
		ret = board_i2c_message(container_of(adapter, struct board_i2c, adapter),
					&messages[i]);

	return ret ?: count;
}

static u32 board_i2c_functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm board_i2c_algorithm = {
	.master_xfer = board_i2c_transfer,
	.functionality = board_i2c_functionality,
};

/* Each 64 bytes replace the first registers, and then report_pin pulses. */
static ssize_t board_i2c_reports(struct file *file, const char __user *from, size_t length,
				 loff_t *position)
{
	struct board_i2c *i2c = file->private_data;
	size_t done;

	for (done = 0; done + BOARD_REPORT_BYTES <= length; done += BOARD_REPORT_BYTES) {
		u8 report[BOARD_REPORT_BYTES];

		if (copy_from_user(report, from + done, sizeof(report)))
			return -EFAULT;

		memcpy(i2c->registers, report, sizeof(report));
		board_pulse(i2c->report_pin);
		if (!board_in_haste)
			usleep_range(1000, 1100);
	}

	return done ?: -EINVAL;
}

static const struct file_operations board_i2c_reports_fops = {
	.open = simple_open,
	.write = board_i2c_reports,
};

static int board_i2c_probe(struct platform_device *pdev)
{
	struct board_i2c *i2c = devm_kzalloc(&pdev->dev, sizeof(*i2c), GFP_KERNEL);
	struct device_node *node = pdev->dev.of_node;
	struct dentry *dir;
	u32 limit = 0;

	if (!i2c)
		return -ENOMEM;

	of_property_read_u8_array(node, "registers", i2c->registers, sizeof(i2c->registers));
	of_property_read_u32(node, "clock-frequency", &i2c->hz);
	of_property_read_u32(node, "max-transfer-size", &limit);
	i2c->quirks.max_write_len = limit;

	dir = debugfs_create_dir(node->name, board_debugfs);
	debugfs_create_u32("report_pin", 0600, dir, &i2c->report_pin);
	debugfs_create_file("reports", 0200, dir, i2c, &board_i2c_reports_fops);

	i2c->adapter.algo = &board_i2c_algorithm;
	i2c->adapter.quirks = limit ? &i2c->quirks : NULL;
	i2c->adapter.dev.parent = &pdev->dev;
	i2c->adapter.dev.of_node = node;
	strscpy(i2c->adapter.name, "board", sizeof(i2c->adapter.name));

	return devm_i2c_add_adapter(&pdev->dev, &i2c->adapter);
}

static const struct of_device_id board_i2c_match[] = { { .compatible = "nhd-oled,i2c" }, {} };

struct platform_driver board_i2c_driver = {
	.driver = { .name = "board-i2c", .of_match_table = board_i2c_match },
	.probe = board_i2c_probe,
};
