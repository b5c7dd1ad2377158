// SPDX-License-Identifier: GPL-2.0-only
/*
 * Drive an SSD1351 through spidev0.0 and an SSD1362 through i2c-1, fill both, and exit at once.
 * Like many real programs, it has too fast a clock, and lights the glass before it has drawn.
 */

#include <err.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <linux/spi/spidev.h>
#include <sys/ioctl.h>

static int spi, dc;

static int check(int result)
{
	if (result < 0)
		err(1, "a system call");

	return result;
}

static void put(const char *path, const char *text)
{
	int fd = check(open(path, O_WRONLY));

	check(write(fd, text, strlen(text)));
	close(fd);
}

static void send(int is_data, const void *bytes, unsigned int length)
{
	struct gpio_v2_line_values level = { .bits = is_data, .mask = 1 };
	struct spi_ioc_transfer transfer = {
		.tx_buf = (unsigned long)bytes, .len = length, .speed_hz = 16000000,
	};

	check(ioctl(dc, GPIO_V2_LINE_SET_VALUES_IOCTL, &level));
	if (length)
		check(ioctl(spi, SPI_IOC_MESSAGE(1), &transfer));
}

static void command(unsigned char code, const char *parameters, unsigned int count)
{
	send(0, &code, 1);
	send(1, parameters, count);
}

/* The top half is red, and the bottom half is blue. D/C is on gpiochip, and /RES on sysfs. */
static void fill_colour_panel(void)
{
	struct gpio_v2_line_request request = {
		.offsets = { 24 },
		.num_lines = 1,
		.config.flags = GPIO_V2_LINE_FLAG_OUTPUT,
	};
	unsigned char frame[128 * 128][2];

	check(ioctl(check(open("/dev/gpiochip0", O_RDWR)), GPIO_V2_GET_LINE_IOCTL, &request));
	dc = request.fd;
	spi = check(open("/dev/spidev0.0", O_RDWR));
	put("/sys/class/gpio/export", "25");
	put("/sys/class/gpio/gpio25/direction", "low");
	usleep(1000);
	put("/sys/class/gpio/gpio25/value", "1");
	usleep(1000);

	command(0xfd, "\xb1", 1);
	command(0xa0, "\x74", 1);
	command(0xa2, "\x00", 1);
	command(0xc1, "\xff\xff\xff", 3);
	command(0xaf, NULL, 0);
	command(0x5c, NULL, 0);
	for (int i = 0; i < 128 * 128; i++)
		memcpy(frame[i], i < 64 * 128 ? "\xf8\x00" : "\x00\x1f", 2);
	send(1, frame, sizeof(frame));
}

/* Every pixel gets level 8. The commands have control bytes of both kinds. */
static void fill_grey_panel(void)
{
	int i2c = check(open("/dev/i2c-1", O_RDWR));
	unsigned char row[1 + 128] = { 0x40 };

	check(ioctl(i2c, I2C_SLAVE, 0x3c));
	check(write(i2c, "\x00\x15\x00\x7f\x75\x00\x3f", 7));
	memset(row + 1, 0x88, 128);
	for (int y = 0; y < 64; y++)
		check(write(i2c, row, sizeof(row)));
	check(write(i2c, "\x80\x81\x80\xff\x00\xaf", 6));
}

int main(void)
{
	fill_colour_panel();
	fill_grey_panel();

	return 0;
}
