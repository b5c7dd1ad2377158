// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: borrower GPIOCHIP DEVICE STEP...
 *
 * Drives a panel through spidev or i2c-dev and gpiochip, as a program does that
 * knows nothing of the drivers. The steps are:
 *
 *   high=PIN, low=PIN	make a pin an output, and hold it
 *   send=HEX		write some bytes
 *   address=N		choose the I2C address
 *   mode=N, bits=N	set the SPI mode or word size
 *   settings		print the SPI mode, word size and speed
 *   detach		go on in a new session that ignores SIGTERM, while the parent exits
 *   wait		print "waiting", and wait for a signal
 */

#include <err.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <linux/spi/spidev.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define PINS		64
#define SETTLE_US	1000

static int chip, device;

static int set_pin(unsigned int pin, int level)
{
	static int lines[PINS];
	struct gpio_v2_line_values values = { .bits = level, .mask = 1 };
	struct gpio_v2_line_request request = {
		.offsets = { pin },
		.consumer = "borrower",
		.num_lines = 1,
		.config = {
			.flags = GPIO_V2_LINE_FLAG_OUTPUT,
			.num_attrs = 1,
			.attrs = { { { GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = level }, 1 } },
		},
	};

	if (lines[pin % PINS])
		return ioctl(lines[pin % PINS], GPIO_V2_LINE_SET_VALUES_IOCTL, &values);
	if (ioctl(chip, GPIO_V2_GET_LINE_IOCTL, &request))
		return -1;

	lines[pin % PINS] = request.fd;

	return 0;
}

static int send_bytes(const char *hex)
{
	unsigned char bytes[256];
	int count = 0;

	while (count < sizeof(bytes) && sscanf(hex + 2 * count, "%2hhx", &bytes[count]) == 1)
		count++;

	return write(device, bytes, count) != count;
}

static int print_settings(void)
{
	unsigned char mode, bits;
	unsigned int hz;

	if (ioctl(device, SPI_IOC_RD_MODE, &mode) || ioctl(device, SPI_IOC_RD_MAX_SPEED_HZ, &hz) ||
	    ioctl(device, SPI_IOC_RD_BITS_PER_WORD, &bits))
		return -1;

	return dprintf(1, "mode %u, %u bits, %u Hz\n", mode, bits, hz) < 0;
}

static int detach(void)
{
	signal(SIGTERM, SIG_IGN);
	if (fork())
		exit(0);

	return setsid() < 0;
}

static int take_step(const char *name, const char *value)
{
	unsigned char number = strtol(value, NULL, 0);

	if (!strcmp(name, "high") || !strcmp(name, "low"))
		return set_pin(number, !strcmp(name, "high"));
	if (!strcmp(name, "send"))
		return send_bytes(value);
	if (!strcmp(name, "address"))
		return ioctl(device, I2C_SLAVE, (unsigned long)number);
	if (!strcmp(name, "mode"))
		return ioctl(device, SPI_IOC_WR_MODE, &number);
	if (!strcmp(name, "bits"))
		return ioctl(device, SPI_IOC_WR_BITS_PER_WORD, &number);
	if (!strcmp(name, "settings"))
		return print_settings();
	if (!strcmp(name, "detach"))
		return detach();
	if (!strcmp(name, "wait"))
		return dprintf(1, "waiting\n") < 0 || pause();

	errx(2, "there is no step %s", name);
}

int main(int argc, char **argv)
{
	if (argc < 3)
		errx(2, "usage: borrower GPIOCHIP DEVICE STEP...");

	chip = open(argv[1], O_RDWR);
	device = open(argv[2], O_RDWR);
	if (chip < 0 || device < 0)
		err(1, "cannot open %s and %s", argv[1], argv[2]);

	for (int i = 3; i < argc; i++) {
		char *value = argv[i], *name = strsep(&value, "=");

		if (take_step(name, value ?: ""))
			err(1, "%s=%s", name, value ?: "");
		usleep(SETTLE_US);
	}

	return 0;
}
