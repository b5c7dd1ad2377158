// SPDX-License-Identifier: GPL-2.0-only
/*
 * Noticing stores through mmap
 *
 * Each device node of a framebuffer, such as a container's, has an address
 * space of its own. fb_deferred_io remembers only one, even after it is freed.
 * Here each is remembered for as long as a mapping keeps it alive.
 */

#include <linux/mm.h>
#include <linux/pagemap.h>
#include <linux/refcount.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "fbdev/map.h"

struct ssd13xx_fbdev_view {
	struct ssd13xx_fbdev_map *map;
	struct address_space *mapping;
	struct list_head link;
	refcount_t users;
};

static void ssd13xx_fbdev_view_open(struct vm_area_struct *vma)
{
	struct ssd13xx_fbdev_view *view = vma->vm_private_data;

	refcount_inc(&view->users);
}

static void ssd13xx_fbdev_view_close(struct vm_area_struct *vma)
{
	struct ssd13xx_fbdev_view *view = vma->vm_private_data;

	if (!refcount_dec_and_mutex_lock(&view->users, &view->map->lock))
		return;

	list_del(&view->link);
	mutex_unlock(&view->map->lock);
	kfree(view);
}

static vm_fault_t ssd13xx_fbdev_view_fault(struct vm_fault *vmf)
{
	struct ssd13xx_fbdev_view *view = vmf->vma->vm_private_data;

	if (vmf->pgoff >= view->map->size >> PAGE_SHIFT)
		return VM_FAULT_SIGBUS;

	vmf->page = vmalloc_to_page(view->map->memory + (vmf->pgoff << PAGE_SHIFT));
	get_page(vmf->page);

	return 0;
}

/* Report a store. The page stays locked until the fault has made it writable. */
static vm_fault_t ssd13xx_fbdev_view_mkwrite(struct vm_fault *vmf)
{
	struct ssd13xx_fbdev_view *view = vmf->vma->vm_private_data;

	lock_page(vmf->page);
	atomic_set_release(&view->map->writable, true);
	view->map->stored(view->map);

	return VM_FAULT_LOCKED;
}

static const struct vm_operations_struct ssd13xx_fbdev_view_ops = {
	.open = ssd13xx_fbdev_view_open,
	.close = ssd13xx_fbdev_view_close,
	.fault = ssd13xx_fbdev_view_fault,
	.page_mkwrite = ssd13xx_fbdev_view_mkwrite,
};

int ssd13xx_fbdev_map_mmap(struct ssd13xx_fbdev_map *map, struct vm_area_struct *vma)
{
	struct ssd13xx_fbdev_view *view = kmalloc(sizeof(*view), GFP_KERNEL);

	if (!view)
		return -ENOMEM;

	view->map = map;
	view->mapping = vma->vm_file->f_mapping;
	refcount_set(&view->users, 1);

	mutex_lock(&map->lock);
	list_add(&view->link, &map->views);
	mutex_unlock(&map->lock);

	vma->vm_ops = &ssd13xx_fbdev_view_ops;
	vma->vm_private_data = view;
	vm_flags_set(vma, VM_DONTEXPAND | VM_DONTDUMP);

	return 0;
}

/* Make the next store to any page fault. */
void ssd13xx_fbdev_map_protect(struct ssd13xx_fbdev_map *map)
{
	struct ssd13xx_fbdev_view *view;

	mutex_lock(&map->lock);

	if (atomic_xchg(&map->writable, false)) {
		/* A fault that is still under way would make its page writable afterwards. */
		for (size_t at = 0; at < map->size; at += PAGE_SIZE)
			folio_wait_locked(page_folio(vmalloc_to_page(map->memory + at)));

		list_for_each_entry(view, &map->views, link)
			unmap_mapping_range(view->mapping, 0, 0, 0);
	}

	mutex_unlock(&map->lock);
}

int ssd13xx_fbdev_map_init(struct ssd13xx_fbdev_map *map, size_t size)
{
	mutex_init(&map->lock);
	INIT_LIST_HEAD(&map->views);
	map->size = PAGE_ALIGN(size);
	map->memory = vzalloc(map->size);

	return map->memory ? 0 : -ENOMEM;
}

void ssd13xx_fbdev_map_release(struct ssd13xx_fbdev_map *map)
{
	vfree(map->memory);
}
