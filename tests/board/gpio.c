// SPDX-License-Identifier: GPL-2.0-only
/* 64 pins with edge interrupts. Through debugfs a test drives the inputs. */

#include <linux/delay.h>
#include <linux/gpio/driver.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/kthread.h>
#include <linux/of.h>
#include <linux/uaccess.h>

#include "board.h"

static DEFINE_RAW_SPINLOCK(pins_lock);
static struct gpio_chip pins;
static u64 levels;
static enum board_role roles[BOARD_PINS_COUNT];
static DECLARE_BITMAP(unmasked, BOARD_PINS_COUNT);
static unsigned int edges[BOARD_PINS_COUNT];

/* Pins that a program has made inputs through their registers. The kernel's levels go nowhere. */
static u64 stolen;

/* Pins that the device tree has given to SPI0, whatever they are now */
static u64 host_pins;

/* As on a Pi 3, and not on a Pi 5 */
static bool interrupt_makes_input;

static u32 wave_pin, wave_half_period_us, wave_edges;
static struct task_struct *wave;

/* Return the pins that changed. */
static u64 board_change(u64 mask, u64 values)
{
	struct board_event event = { .kind = BOARD_PINS, .length = sizeof(levels) };
	unsigned long flags;
	u64 changed;

	raw_spin_lock_irqsave(&pins_lock, flags);
	changed = (levels ^ values) & mask;
	levels ^= changed;
	if (changed)
		board_record(&event, &levels);
	raw_spin_unlock_irqrestore(&pins_lock, flags);

	return changed;
}

bool board_is_high(unsigned int pin)
{
	return levels >> pin & 1;
}

static int board_get(struct gpio_chip *chip, unsigned int pin)
{
	return board_is_high(pin);
}

static int board_set(struct gpio_chip *chip, unsigned int pin, int value)
{
	board_change(BIT_ULL(pin) & ~stolen, value ? U64_MAX : 0);

	return 0;
}

static int board_set_multiple(struct gpio_chip *chip, unsigned long *mask, unsigned long *bits)
{
	u64 wide_mask, wide_bits;

	bitmap_to_arr64(&wide_mask, mask, BOARD_PINS_COUNT);
	bitmap_to_arr64(&wide_bits, bits, BOARD_PINS_COUNT);
	board_change(wide_mask & ~stolen, wide_bits);

	return 0;
}

void board_set_role(unsigned int pin, enum board_role role)
{
	roles[pin] = role;
	stolen &= ~BIT_ULL(pin);
	if (role == BOARD_HOST)
		host_pins |= BIT_ULL(pin);
}

enum board_role board_get_role(unsigned int pin)
{
	return roles[pin];
}

/* As on a Pi, whoever sets the direction of such a pin takes it from the host for good. */
bool board_host_has_its_pins(void)
{
	for (u64 left = host_pins; left; left &= left - 1)
		if (roles[__ffs64(left)] != BOARD_HOST)
			return false;

	return true;
}

static int board_get_direction(struct gpio_chip *chip, unsigned int pin)
{
	return roles[pin] == BOARD_OUTPUT ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int board_input(struct gpio_chip *chip, unsigned int pin)
{
	board_set_role(pin, BOARD_INPUT);

	return 0;
}

static int board_output(struct gpio_chip *chip, unsigned int pin, int value)
{
	board_set_role(pin, BOARD_OUTPUT);

	return board_set(chip, pin, value);
}

/* A Pi lets go of a pin that is freed, and then pulls the first nine up and the others down. */
static void board_free(struct gpio_chip *chip, unsigned int pin)
{
	if (of_property_read_bool(chip->parent->of_node, "pulls-free-pins"))
		board_set(chip, pin, pin < 9);
}

static void board_irq_ack(struct irq_data *irq)
{
}

static void board_irq_mask(struct irq_data *irq)
{
	clear_bit(irqd_to_hwirq(irq), unmasked);
}

static void board_irq_unmask(struct irq_data *irq)
{
	set_bit(irqd_to_hwirq(irq), unmasked);
}

static int board_irq_set_type(struct irq_data *irq, unsigned int type)
{
	edges[irqd_to_hwirq(irq)] = type;
	if (interrupt_makes_input)
		board_set_role(irqd_to_hwirq(irq), BOARD_INPUT);

	return type & IRQ_TYPE_EDGE_BOTH ? 0 : -EINVAL;
}

static const struct irq_chip board_irq_chip = {
	.name = "board",
	.irq_ack = board_irq_ack,
	.irq_mask = board_irq_mask,
	.irq_unmask = board_irq_unmask,
	.irq_set_type = board_irq_set_type,
	.flags = IRQCHIP_IMMUTABLE | IRQCHIP_SKIP_SET_WAKE,
	GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

static void board_drive(unsigned int pin, bool high)
{
	if (board_change(BIT_ULL(pin), high ? U64_MAX : 0) && test_bit(pin, unmasked) &&
	    roles[pin] == BOARD_INPUT &&
	    edges[pin] & (high ? IRQ_TYPE_EDGE_RISING : IRQ_TYPE_EDGE_FALLING))
		generic_handle_domain_irq_safe(pins.irq.domain, pin);
}

/* Pulse a pin low, and wait for its interrupt handler, if it has one. */
void board_pulse(unsigned int pin)
{
	if (pin >= BOARD_PINS_COUNT)
		return;

	board_drive(pin, false);
	board_drive(pin, true);
	synchronize_irq(irq_find_mapping(pins.irq.domain, pin));
}

static int board_wave(void *unused)
{
	for (u32 left = wave_edges; !kthread_should_stop(); ) {
		if (left) {
			usleep_range(wave_half_period_us, wave_half_period_us + 1);
			board_drive(wave_pin, !board_get(&pins, wave_pin));
			left--;
		} else {
			schedule_timeout_interruptible(3600 * HZ);
		}
	}

	return 0;
}

/* Writing a pin's number makes it toggle wave_edges times, and ends any earlier wave. */
static int board_start_wave(void *unused, u64 pin)
{
	if (pin >= BOARD_PINS_COUNT)
		return -EINVAL;

	if (!IS_ERR_OR_NULL(wave))
		kthread_stop(wave);

	wave_pin = pin;
	wave = kthread_run(board_wave, NULL, "board-wave");

	return PTR_ERR_OR_ZERO(wave);
}
DEFINE_DEBUGFS_ATTRIBUTE(board_wave_fops, NULL, board_start_wave, "%llu\n");

/*
 * Change a pin behind the kernel's back, as RPi.GPIO does. "PIN in" makes it an
 * input, which a Pi's pull then holds. "PIN low" and "PIN high" make it an output.
 */
static ssize_t board_steal(struct file *file, const char __user *from, size_t length,
			   loff_t *position)
{
	char text[16] = {}, way[8];
	unsigned int pin;

	if (length >= sizeof(text) || copy_from_user(text, from, length) ||
	    sscanf(text, "%u %7s", &pin, way) != 2 || pin >= BOARD_PINS_COUNT)
		return -EINVAL;

	if (strcmp(way, "in"))
		return board_output(&pins, pin, !strcmp(way, "high")) ?: length;

	board_input(&pins, pin);
	board_set(&pins, pin, pin < 9);
	stolen |= BIT_ULL(pin);

	return length;
}

static const struct file_operations board_steal_fops = { .write = board_steal };

static int board_gpio_probe(struct platform_device *pdev)
{
	int ret;

	of_property_read_u64(pdev->dev.of_node, "initial-levels", &levels);
	interrupt_makes_input = of_property_read_bool(pdev->dev.of_node, "interrupt-makes-input");

	ret = board_pinctrl_register(&pdev->dev);
	if (ret)
		return ret;

	pins = (struct gpio_chip){
		.label = "board",
		.parent = &pdev->dev,
		/* Raspberry Pi's kernels did so before 6.6, and programs on sysfs count on it. */
		.base = of_property_read_bool(pdev->dev.of_node, "numbers-from-zero") ? 0 : -1,
		.ngpio = BOARD_PINS_COUNT,
		.can_sleep = of_property_read_bool(pdev->dev.of_node, "can-sleep"),
		.free = board_free,
		.get = board_get,
		/* Older kernels take these without a result. */
		.set = (void *)board_set,
		.set_multiple = (void *)board_set_multiple,
		.get_direction = board_get_direction,
		.direction_input = board_input,
		.direction_output = board_output,
		.irq.handler = handle_edge_irq,
	};
	gpio_irq_chip_set_chip(&pins.irq, &board_irq_chip);

	debugfs_create_file("steal", 0200, board_debugfs, NULL, &board_steal_fops);
	debugfs_create_u32("wave_half_period_us", 0600, board_debugfs, &wave_half_period_us);
	debugfs_create_u32("wave_edges", 0600, board_debugfs, &wave_edges);
	debugfs_create_file_unsafe("wave_pin", 0200, board_debugfs, NULL, &board_wave_fops);

	return devm_gpiochip_add_data(&pdev->dev, &pins, NULL);
}

static const struct of_device_id board_gpio_match[] = { { .compatible = "nhd-oled,gpio" }, {} };

struct platform_driver board_gpio_driver = {
	.driver = { .name = "board-gpio", .of_match_table = board_gpio_match },
	.probe = board_gpio_probe,
};
