// SPDX-License-Identifier: GPL-2.0-only
/* Pin groups in the Raspberry Pi's form: brcm,pins, brcm,function and brcm,pull */

#include <linux/of.h>
#include <linux/pinctrl/machine.h>
#include <linux/pinctrl/pinconf.h>
#include <linux/pinctrl/pinctrl.h>
#include <linux/pinctrl/pinmux.h>
#include <linux/seq_file.h>
#include <linux/slab.h>

#include "board.h"

/* In the order of their numbers in the device tree */
static const char *const functions[] = { "gpio_in", "gpio_out", "alt5", "alt4", "alt0" };
static const char *const role_names[] = {
	[BOARD_UNUSED] = "gpio_in",
	[BOARD_INPUT] = "gpio_in",
	[BOARD_OUTPUT] = "gpio_out",
	[BOARD_HOST] = "alt0",
};

static const char *const pull_names[] = { "none", "down", "up" };

/* Each pin is a group of its own, with the same name and number. */
static struct pinctrl_pin_desc descriptions[BOARD_PINS_COUNT];
static const char *names[BOARD_PINS_COUNT];
static unsigned long pulls[BOARD_PINS_COUNT];

static int board_groups_count(struct pinctrl_dev *pctl)
{
	return BOARD_PINS_COUNT;
}

static const char *board_group_name(struct pinctrl_dev *pctl, unsigned int pin)
{
	return names[pin];
}

static int board_group_pins(struct pinctrl_dev *pctl, unsigned int pin, const unsigned int **pins,
			    unsigned int *count)
{
	*pins = &descriptions[pin].number;
	*count = 1;

	return 0;
}

/* A Pi also takes lists of pins, and groups with no function or no pull. No overlay has those. */
static int board_node_to_map(struct pinctrl_dev *pctl, struct device_node *node,
			     struct pinctrl_map **maps, unsigned int *count)
{
	static unsigned long pull_numbers[] = { 0, 1, 2 };
	struct pinctrl_map *map;
	u32 pin, function, pull;

	if (of_property_count_u32_elems(node, "brcm,pins") != 1 ||
	    of_property_read_u32(node, "brcm,pins", &pin) || pin >= BOARD_PINS_COUNT ||
	    of_property_read_u32(node, "brcm,function", &function) ||
	    of_property_read_u32(node, "brcm,pull", &pull) ||
	    function >= ARRAY_SIZE(functions) || pull >= ARRAY_SIZE(pull_names)) {
		pr_err("%pOF: not a valid pin group\n", node);
		return -EINVAL;
	}

	map = kcalloc(2, sizeof(*map), GFP_KERNEL);
	if (!map)
		return -ENOMEM;

	map[0].type = PIN_MAP_TYPE_MUX_GROUP;
	map[0].data.mux.group = names[pin];
	map[0].data.mux.function = functions[function];
	map[1].type = PIN_MAP_TYPE_CONFIGS_PIN;
	map[1].data.configs.group_or_pin = names[pin];
	map[1].data.configs.configs = &pull_numbers[pull];
	map[1].data.configs.num_configs = 1;
	*maps = map;
	*count = 2;

	return 0;
}

static void board_free_map(struct pinctrl_dev *pctl, struct pinctrl_map *map, unsigned int count)
{
	kfree(map);
}

/* Show what a pin is now, in the words of pinctrl-bcm2835. */
static void board_show_pin(struct pinctrl_dev *pctl, struct seq_file *file, unsigned int pin)
{
	seq_printf(file, "function %s in %s; irq 0 (none)", role_names[board_get_role(pin)],
		   board_is_high(pin) ? "hi" : "lo");
}

static const struct pinctrl_ops board_group_ops = {
	.pin_dbg_show = board_show_pin,
	.get_groups_count = board_groups_count,
	.get_group_name = board_group_name,
	.get_group_pins = board_group_pins,
	.dt_node_to_map = board_node_to_map,
	.dt_free_map = board_free_map,
};

static int board_functions_count(struct pinctrl_dev *pctl)
{
	return ARRAY_SIZE(functions);
}

static const char *board_function_name(struct pinctrl_dev *pctl, unsigned int function)
{
	return functions[function];
}

static int board_function_groups(struct pinctrl_dev *pctl, unsigned int function,
				 const char *const **groups, unsigned int *count)
{
	*groups = names;
	*count = BOARD_PINS_COUNT;

	return 0;
}

static int board_set_mux(struct pinctrl_dev *pctl, unsigned int function, unsigned int pin)
{
	board_set_role(pin, function > 1 ? BOARD_HOST : function ? BOARD_OUTPUT : BOARD_INPUT);

	return 0;
}

/* Back to the state at boot, so that no case gains from the group of an earlier one */
static int board_free_pin(struct pinctrl_dev *pctl, unsigned int pin)
{
	board_set_role(pin, BOARD_UNUSED);
	pulls[pin] = 0;

	return 0;
}

static const struct pinmux_ops board_mux_ops = {
	.get_functions_count = board_functions_count,
	.get_function_name = board_function_name,
	.get_function_groups = board_function_groups,
	.set_mux = board_set_mux,
	.free = board_free_pin,
};

static int board_set_pull(struct pinctrl_dev *pctl, unsigned int pin, unsigned long *configs,
			  unsigned int count)
{
	pulls[pin] = configs[0];

	return 0;
}

static void board_show_pull(struct pinctrl_dev *pctl, struct seq_file *file, unsigned int pin)
{
	seq_printf(file, "pull %s", pull_names[pulls[pin]]);
}

static const struct pinconf_ops board_pull_ops = {
	.pin_config_set = board_set_pull,
	.pin_config_dbg_show = board_show_pull,
};

int board_pinctrl_register(struct device *dev)
{
	static struct pinctrl_desc description = {
		.name = "board",
		.owner = THIS_MODULE,
		.pins = descriptions,
		.npins = BOARD_PINS_COUNT,
		.pctlops = &board_group_ops,
		.pmxops = &board_mux_ops,
		.confops = &board_pull_ops,
	};

	for (unsigned int pin = 0; pin < BOARD_PINS_COUNT; pin++) {
		names[pin] = devm_kasprintf(dev, GFP_KERNEL, "gpio%u", pin);
		if (!names[pin])
			return -ENOMEM;

		descriptions[pin].number = pin;
		descriptions[pin].name = names[pin];
	}

	return PTR_ERR_OR_ZERO(devm_pinctrl_register(dev, &description, NULL));
}
