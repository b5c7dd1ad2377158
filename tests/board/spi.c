// SPDX-License-Identifier: GPL-2.0-only
/* An SPI host with chip selects on GPIO lines, like the Pi's. Nothing drives MISO. */

#include <linux/mm.h>
#include <linux/of.h>
#include <linux/sched/task_stack.h>
#include <linux/spi/spi.h>

#include "board.h"

static size_t board_spi_limit(struct spi_device *spi)
{
	u32 limit = 65532;

	of_property_read_u32(spi->controller->dev.of_node, "max-transfer-size", &limit);

	return limit;
}

static int board_spi_transfer(struct spi_controller *host, struct spi_device *spi,
			      struct spi_transfer *transfer)
{
	struct board_event event = {
		.kind = BOARD_SPI,
		.bus = host->bus_num,
		.hz = transfer->speed_hz,
		.length = transfer->len,
		.detail = transfer->bits_per_word,
	};
	int ret;

	if (WARN(transfer->len > board_spi_limit(spi), "SPI transfer is too long\n") ||
	    WARN(!virt_addr_valid(transfer->tx_buf) || object_is_on_stack(transfer->tx_buf),
		 "SPI buffer is not DMA-safe\n"))
		return -EINVAL;

	if (!(spi->mode & SPI_CPOL) != !(spi->mode & SPI_CPHA))
		event.flags |= BOARD_WRONG_EDGE;

	/* A 9-bit word takes two bytes of memory. */
	ret = board_transfer(&event, transfer->tx_buf, transfer->bits_per_word == 9 ? 9 : 16);
	if (transfer->rx_buf)
		memset(transfer->rx_buf, 0xff, transfer->len);

	return ret;
}

static int board_spi_probe(struct platform_device *pdev)
{
	struct spi_controller *host = devm_spi_alloc_host(&pdev->dev, 0);

	if (!host)
		return -ENOMEM;

	host->dev.of_node = pdev->dev.of_node;
	host->use_gpio_descriptors = true;
	host->flags = SPI_CONTROLLER_MUST_TX;
	host->mode_bits = SPI_CPOL | SPI_CPHA | SPI_CS_HIGH;
	host->max_speed_hz = 125000000;
	host->bits_per_word_mask = SPI_BPW_MASK(8);
	if (of_property_read_bool(pdev->dev.of_node, "nine-bit-words"))
		host->bits_per_word_mask |= SPI_BPW_MASK(9);
	host->max_transfer_size = board_spi_limit;
	host->transfer_one = board_spi_transfer;

	return devm_spi_register_controller(&pdev->dev, host);
}

static const struct of_device_id board_spi_match[] = { { .compatible = "nhd-oled,spi" }, {} };

struct platform_driver board_spi_driver = {
	.driver = { .name = "board-spi", .of_match_table = board_spi_match },
	.probe = board_spi_probe,
};
