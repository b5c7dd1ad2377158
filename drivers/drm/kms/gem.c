// SPDX-License-Identifier: GPL-2.0-only
/*
 * Buffers that another device may draw into
 *
 * Mesa hands our dumb buffers to a GPU, which writes past the CPU's cache. They
 * are mapped cached, and DRM's helpers keep only imported buffers coherent.
 */

#include <linux/dma-buf.h>
#include <linux/dma-mapping.h>
#include <linux/slab.h>

#include <drm/drm_gem_shmem_helper.h>
#include <drm/drm_prime.h>

#include "kms/gem.h"

struct ssd13xx_gem {
	struct drm_gem_shmem_object shmem;
	bool mapped_by_device;
};

#define to_ssd13xx_gem(obj) container_of(obj, struct ssd13xx_gem, shmem.base)

/* Map and unmap each page, which writes back what the CPU has drawn and drops the cached copy. */
static int ssd13xx_gem_sync_pages(struct drm_gem_object *obj)
{
	struct page **pages = to_drm_gem_shmem_obj(obj)->pages;
	struct device *dev = obj->dev->dev;

	for (size_t i = 0; i < obj->size >> PAGE_SHIFT; i++) {
		dma_addr_t address = dma_map_page(dev, pages[i], 0, PAGE_SIZE, DMA_BIDIRECTIONAL);

		if (dma_mapping_error(dev, address))
			return -ENOMEM;

		dma_unmap_page(dev, address, PAGE_SIZE, DMA_BIDIRECTIONAL);
	}

	return 0;
}

/* Write the cache back before a device gets the pages, or their zeros might cover its pixels. */
static struct sg_table *ssd13xx_gem_get_sg_table(struct drm_gem_object *obj)
{
	int ret = ssd13xx_gem_sync_pages(obj);

	WRITE_ONCE(to_ssd13xx_gem(obj)->mapped_by_device, true);

	return ret ? ERR_PTR(ret) : drm_gem_shmem_object_get_sg_table(obj);
}

static const struct drm_gem_object_funcs ssd13xx_gem_funcs = {
	.free = drm_gem_shmem_object_free,
	.print_info = drm_gem_shmem_object_print_info,
	.pin = drm_gem_shmem_object_pin,
	.unpin = drm_gem_shmem_object_unpin,
	.get_sg_table = ssd13xx_gem_get_sg_table,
	.vmap = drm_gem_shmem_object_vmap,
	.vunmap = drm_gem_shmem_object_vunmap,
	.mmap = drm_gem_shmem_object_mmap,
	.vm_ops = &drm_gem_shmem_vm_ops,
};

struct drm_gem_object *ssd13xx_gem_create_object(struct drm_device *drm, size_t size)
{
	struct ssd13xx_gem *gem = kzalloc(sizeof(*gem), GFP_KERNEL);

	if (!gem)
		return ERR_PTR(-ENOMEM);

	gem->shmem.base.funcs = &ssd13xx_gem_funcs;

	return &gem->shmem.base;
}
EXPORT_SYMBOL_GPL(ssd13xx_gem_create_object);

/* Call this before each read of a vmapped buffer, which may be an import of another panel's. */
int ssd13xx_gem_sync_for_cpu(struct drm_gem_object *obj)
{
	if (obj->import_attach && obj->import_attach->dmabuf->ops->vmap == drm_gem_dmabuf_vmap)
		obj = obj->import_attach->dmabuf->priv;

	if (obj->funcs != &ssd13xx_gem_funcs || !READ_ONCE(to_ssd13xx_gem(obj)->mapped_by_device))
		return 0;

	return ssd13xx_gem_sync_pages(obj);
}
