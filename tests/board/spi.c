// SPDX-License-Identifier: GPL-2.0-only
/* An SPI host with chip selects on GPIO lines, like the Pi's */

#include <linux/mm.h>
#include <linux/of.h>
#include <linux/sched/task_stack.h>
#include <linux/spi/spi.h>
#include <linux/workqueue.h>

#include "board.h"

#define BOARD_SPI_MAX_BYTES	65532

/* A longer transfer goes by DMA, which like the RP1's takes only aligned memory. */
#define BOARD_SPI_FIFO_BYTES	64
#define BOARD_SPI_DMA_ALIGN	4

/**
 * struct board_spi - a host
 * @host: what the SPI core sees
 * @limit: the longest transfer, as the tree gave it when a driver last asked
 * @slow: a long transfer at less than the full clock, which the SPI core times
 * @done: ends it
 */
struct board_spi {
	struct spi_controller *host;
	u32 limit;
	struct board_event slow;
	struct work_struct done;
};

static void board_spi_done(struct work_struct *work)
{
	struct board_spi *port = container_of(work, struct board_spi, done);

	board_finish_transfer(&port->slow);
	spi_finalize_current_transfer(port->host);
}

static void board_spi_abort(struct spi_controller *host, struct spi_message *message)
{
	struct board_spi *port = spi_controller_get_devdata(host);

	cancel_work_sync(&port->done);
}

static size_t board_spi_limit(struct spi_device *spi)
{
	struct board_spi *port = spi_controller_get_devdata(spi->controller);

	if (of_property_read_u32(spi->controller->dev.of_node, "max-transfer-size", &port->limit))
		port->limit = BOARD_SPI_MAX_BYTES;

	return port->limit;
}

static int board_spi_transfer(struct spi_controller *host, struct spi_device *spi,
			      struct spi_transfer *transfer)
{
	struct board_spi *port = spi_controller_get_devdata(host);
	/* A 9-bit word takes two bytes of memory. */
	unsigned int half_bits = transfer->bits_per_word == 9 ? 9 : 16;
	bool is_wired = host->bus_num || board_host_has_its_pins();
	struct board_event event = {
		.kind = BOARD_SPI,
		.bus = is_wired ? host->bus_num : BOARD_NO_BUS,
		.hz = board_bus_hz(transfer->speed_hz),
		.length = transfer->len,
		.detail = transfer->bits_per_word,
	};
	bool is_dma = transfer->len > BOARD_SPI_FIFO_BYTES;
	int ret;

	if (WARN(transfer->len > port->limit, "SPI transfer is too long\n") ||
	    WARN(!virt_addr_valid(transfer->tx_buf) || object_is_on_stack(transfer->tx_buf),
		 "SPI buffer is not DMA-safe\n") ||
	    WARN(is_dma && !IS_ALIGNED((unsigned long)transfer->tx_buf, BOARD_SPI_DMA_ALIGN),
		 "SPI buffer is not aligned\n"))
		return -EINVAL;

	if (!(spi->mode & SPI_CPOL) != !(spi->mode & SPI_CPHA))
		event.flags |= BOARD_WRONG_EDGE;

	if (is_dma && event.hz < transfer->speed_hz) {
		ret = board_start_transfer(&event, transfer->tx_buf, half_bits) ?: 1;
		port->slow = event;
		queue_work(system_highpri_wq, &port->done);
	} else {
		ret = board_transfer(&event, transfer->tx_buf, half_bits);
	}
	if (is_wired)
		board_card_transfer(spi, transfer);

	return ret;
}

static int board_spi_probe(struct platform_device *pdev)
{
	struct spi_controller *host = devm_spi_alloc_host(&pdev->dev, sizeof(struct board_spi));
	struct board_spi *port;

	if (!host)
		return -ENOMEM;

	port = spi_controller_get_devdata(host);
	port->host = host;
	port->limit = BOARD_SPI_MAX_BYTES;
	INIT_WORK(&port->done, board_spi_done);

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
	host->handle_err = board_spi_abort;
	platform_set_drvdata(pdev, host);

	return spi_register_controller(host);
}

/* As in spi-bcm2835, this unbinds the devices that have just been shut down. */
static void board_spi_shutdown(struct platform_device *pdev)
{
	spi_unregister_controller(platform_get_drvdata(pdev));
}

static const struct of_device_id board_spi_match[] = { { .compatible = "nhd-oled,spi" }, {} };

struct platform_driver board_spi_driver = {
	.driver = { .name = "board-spi", .of_match_table = board_spi_match },
	.probe = board_spi_probe,
	.shutdown = board_spi_shutdown,
};
