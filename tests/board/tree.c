// SPDX-License-Identifier: GPL-2.0-only
/* Changing a property of the live device tree, so that one boot can try many settings */

#include <linux/kmemleak.h>
#include <linux/of.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "board.h"

/*
 * Takes a node's path and a property's name, each ended by a NUL, and then '-'
 * to delete the property or '=' and its value. Stock kernels export no way to do
 * this. The node's driver must be unbound, and nothing is ever freed.
 */
static ssize_t board_tree_write(struct file *file, const char __user *from, size_t length,
				loff_t *position)
{
	char *path = memdup_user_nul(from, length), *name, *value;
	struct property **link, *new;
	struct device_node *node;

	if (IS_ERR(path))
		return PTR_ERR(path);

	kmemleak_ignore(path);
	name = path + strlen(path) + 1;
	value = name + strlen(name) + 1;
	node = of_find_node_by_path(path);
	if (!node)
		return -ENOENT;

	for (link = &node->properties; *link; link = &(*link)->next) {
		if (!strcmp((*link)->name, name)) {
			*link = (*link)->next;
			break;
		}
	}

	if (*value++ == '=') {
		new = kzalloc(sizeof(*new), GFP_KERNEL | __GFP_NOFAIL);
		kmemleak_ignore(new);
		new->name = name;
		new->length = path + length - value;
		new->value = memmove(kzalloc(new->length + 1, GFP_KERNEL | __GFP_NOFAIL), value,
				     new->length);
		kmemleak_ignore(new->value);
		new->next = node->properties;
		node->properties = new;
	}

	of_node_put(node);

	return length;
}

const struct file_operations board_tree_fops = {
	.write = board_tree_write,
};
