// SPDX-License-Identifier: GPL-2.0-only
/* A device that draws into another's dma-buf, as a GPU does under Mesa's kmsro */

#include <linux/dma-buf.h>
#include <linux/dma-mapping.h>
#include <linux/dma-resv.h>
#include <linux/scatterlist.h>
#include <linux/slab.h>

#include "board.h"

static struct platform_device *gpu;

/*
 * Map the buffer for the GPU, and copy the pixels into it. This calls the exporter directly,
 * because the wrappers' names and locks vary between kernels.
 */
static int board_gpu_fill(struct dma_buf *buffer, const void *pixels, size_t length)
{
	struct dma_buf_attachment *attachment = dma_buf_attach(buffer, &gpu->dev);
	struct sg_table *table;

	if (IS_ERR(attachment))
		return PTR_ERR(attachment);

	dma_resv_lock(buffer->resv, NULL);
	table = buffer->ops->map_dma_buf(attachment, DMA_BIDIRECTIONAL);
	if (!IS_ERR(table)) {
		sg_copy_from_buffer(table->sgl, table->orig_nents, pixels, length);
		buffer->ops->unmap_dma_buf(attachment, table, DMA_BIDIRECTIONAL);
	}
	dma_resv_unlock(buffer->resv);
	dma_buf_detach(buffer, attachment);

	return PTR_ERR_OR_ZERO(table);
}

/* Draw the written bytes into a dma-buf. The write's position is the writer's descriptor of it. */
static ssize_t board_gpu_draw(struct file *file, const char __user *from, size_t length,
			      loff_t *position)
{
	struct dma_buf *buffer = dma_buf_get(*position);
	void *pixels;
	int ret;

	if (IS_ERR(buffer))
		return PTR_ERR(buffer);

	pixels = vmemdup_user(from, length);
	ret = PTR_ERR_OR_ZERO(pixels);
	if (!ret) {
		ret = board_gpu_fill(buffer, pixels, length);
		kvfree(pixels);
	}
	dma_buf_put(buffer);

	return ret ?: length;
}

static const struct file_operations board_gpu_fops = {
	.write = board_gpu_draw,
};

int board_gpu_init(void)
{
	gpu = platform_device_register_simple("board-gpu", PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(gpu))
		return PTR_ERR(gpu);

	debugfs_create_file("gpu", 0200, board_debugfs, NULL, &board_gpu_fops);

	return dma_coerce_mask_and_coherent(&gpu->dev, DMA_BIT_MASK(64));
}
