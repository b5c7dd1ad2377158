// SPDX-License-Identifier: GPL-2.0-only
/* The record, which lies in memory that the host also maps, and faults on request */

#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/io.h>
#include <linux/math64.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/of_address.h>
#include <linux/sched.h>
#include <linux/spinlock.h>

#include "board.h"

/* The counters run freely, and the ring's size is a power of two. */
struct board_ring {
	u32 written;
	u32 read;
	u32 overflowed;
	u32 unused;
	u8 bytes[];
};

struct dentry *board_debugfs;
bool board_in_haste;

static DEFINE_RAW_SPINLOCK(board_lock);
static struct board_ring *ring;
static u32 ring_size;

/* What a transfer on any bus takes beside its bits. tests/rig/board.py has the same default. */
static u32 transfer_us = 10;

/* The processor makes each bit itself, as with spi-gpio and i2c-gpio. */
static bool bit_banged;

/* After stall_after transfers, one returns stall_us late, as if it had been preempted. */
static u32 stall_after, stall_us;

/* Let fail_after transfers pass, then fail fail_count, each after fail_percent of its bytes. */
static u32 fail_after, fail_count, fail_percent;

/* If this names a pin, only the transfers during which it is low count. */
static u32 fail_pin = BOARD_PINS_COUNT;

static void board_put(u32 at, const void *data, u32 length)
{
	u32 offset = at & (ring_size - 1);
	u32 first = min(length, ring_size - offset);

	memcpy(ring->bytes + offset, data, first);
	memcpy(ring->bytes, data + first, length - first);
}

void board_record(struct board_event *event, const void *data)
{
	u32 size = sizeof(*event) + ALIGN(event->length, 8);
	unsigned long flags;

	raw_spin_lock_irqsave(&board_lock, flags);
	event->time_ns = ktime_get_mono_fast_ns();
	if (ring->written + size - READ_ONCE(ring->read) > ring_size) {
		ring->overflowed = 1;
	} else {
		board_put(ring->written, event, sizeof(*event));
		board_put(ring->written + sizeof(*event), data, event->length);
		/* The host may be reading at this very moment. */
		virt_store_release(&ring->written, ring->written + size);
	}
	raw_spin_unlock_irqrestore(&board_lock, flags);
}

static bool board_should_fail(void)
{
	bool fail = false;

	if (fail_pin < BOARD_PINS_COUNT && board_is_high(fail_pin))
		return false;

	raw_spin_lock_irq(&board_lock);
	if (fail_after) {
		fail_after--;
	} else if (fail_count) {
		fail_count--;
		fail = true;
	}
	raw_spin_unlock_irq(&board_lock);

	return fail;
}

/*
 * Record a transfer. On entry the event's duration is that of the framing
 * alone. A byte takes @half_bits / 2 clocks.
 */
int board_start_transfer(struct board_event *event, const void *data, unsigned int half_bits)
{
	might_sleep();

	if (!(event->flags & BOARD_FAILED) && board_should_fail()) {
		event->flags |= BOARD_FAILED;
		event->length = event->length * fail_percent / 100;
	}

	event->duration_ns += transfer_us * NSEC_PER_USEC +
			      div_u64((u64)event->length * half_bits * NSEC_PER_SEC / 2, event->hz);
	board_record(event, data);

	return event->flags & BOARD_FAILED ? -ETIMEDOUT : 0;
}

/* Sleep for as long as the wire takes over a transfer that has been recorded. */
void board_finish_transfer(const struct board_event *event)
{
	ktime_t end = board_in_haste ? 0 : event->time_ns + event->duration_ns;

	if (stall_us && !stall_after--)
		end += (u64)xchg(&stall_us, 0) * NSEC_PER_USEC;

	if (bit_banged) {
		while (ktime_before(ktime_get(), end))
			udelay(1);
		cond_resched();
		return;
	}

	do
		set_current_state(TASK_UNINTERRUPTIBLE);
	while (schedule_hrtimeout(&end, HRTIMER_MODE_ABS));
}

int board_transfer(struct board_event *event, const void *data, unsigned int half_bits)
{
	int ret = board_start_transfer(event, data, half_bits);

	board_finish_transfer(event);

	return ret;
}

static int __init board_init(void)
{
	static struct platform_driver *const drivers[] = {
		&board_core_driver, &board_gpio_driver, &board_spi_driver, &board_i2c_driver,
	};
	struct device_node *node = of_find_compatible_node(NULL, NULL, "nhd-oled,record");
	struct resource memory;
	int ret;

	ret = of_address_to_resource(node, 0, &memory);
	of_node_put(node);
	if (ret)
		return ret;

	ring = memremap(memory.start, resource_size(&memory), MEMREMAP_WB);
	if (!ring)
		return -ENOMEM;

	ring_size = rounddown_pow_of_two(resource_size(&memory) - sizeof(*ring));

	board_debugfs = debugfs_create_dir("board", NULL);
	debugfs_create_u32("transfer_us", 0600, board_debugfs, &transfer_us);
	debugfs_create_u32("stall_after", 0600, board_debugfs, &stall_after);
	debugfs_create_u32("stall_us", 0600, board_debugfs, &stall_us);
	debugfs_create_u32("fail_after", 0600, board_debugfs, &fail_after);
	debugfs_create_u32("fail_count", 0600, board_debugfs, &fail_count);
	debugfs_create_u32("fail_percent", 0600, board_debugfs, &fail_percent);
	debugfs_create_u32("fail_pin", 0600, board_debugfs, &fail_pin);
	debugfs_create_bool("bit_banged", 0600, board_debugfs, &bit_banged);
	debugfs_create_bool("haste", 0600, board_debugfs, &board_in_haste);
	debugfs_create_file("tree", 0200, board_debugfs, NULL, &board_tree_fops);
	board_card_init();
	board_core_init();
	board_iomem_init();
	board_neighbour_init();

	return board_gpu_init() ?: platform_register_drivers(drivers, ARRAY_SIZE(drivers));
}
module_init(board_init);

MODULE_DESCRIPTION("Recording GPIO, SPI and I2C controllers for the nhd-oled tests");
MODULE_LICENSE("GPL");
