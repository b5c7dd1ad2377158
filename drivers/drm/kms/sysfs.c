// SPDX-License-Identifier: GPL-2.0-only
/*
 * A panel's files in sysfs and debugfs
 *
 * Numbers are read as in C, which is how brightness and config.txt take them too.
 */

#include <linux/debugfs.h>
#include <linux/device.h>
#include <linux/export.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include <drm/drm_file.h>

#include "controller/family.h"
#include "kms/kms.h"
#include "kms/sysfs.h"

#define SSD13XX_MAX_SHIFT	4

static ssize_t ssd13xx_offset_show(struct ssd13xx_kms *kms, const struct ssd13xx_offset *offset,
				   char *buf)
{
	ssize_t length;

	mutex_lock(&kms->controls.lock);
	length = sysfs_emit(buf, "%d %d\n", offset->x, offset->y);
	mutex_unlock(&kms->controls.lock);

	return length;
}

static int ssd13xx_parse_shift(const char *word, int *pixels)
{
	return kstrtoint(word, 0, pixels) || *pixels < -SSD13XX_MAX_SHIFT ||
	       *pixels > SSD13XX_MAX_SHIFT ? -EINVAL : 0;
}

static int ssd13xx_offset_store(struct ssd13xx_kms *kms, struct ssd13xx_offset *offset,
				const char *buf)
{
	struct ssd13xx_offset new;
	bool is_valid;
	char **words;
	int count;

	words = argv_split(GFP_KERNEL, buf, &count);
	if (!words)
		return -ENOMEM;

	is_valid = count == 2 && !ssd13xx_parse_shift(words[0], &new.x) &&
		   !ssd13xx_parse_shift(words[1], &new.y);
	argv_free(words);
	if (!is_valid)
		return -EINVAL;

	mutex_lock(&kms->controls.lock);
	*offset = new;
	mutex_unlock(&kms->controls.lock);

	return ssd13xx_controls_apply(kms);
}

static ssize_t shift_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);

	return ssd13xx_offset_show(kms, &kms->controls.shift, buf);
}

static ssize_t shift_store(struct device *dev, struct device_attribute *attr, const char *buf,
			   size_t count)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);

	return ssd13xx_offset_store(kms, &kms->controls.shift, buf) ?: count;
}
static DEVICE_ATTR_RW(shift);

static ssize_t orbit_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);

	return ssd13xx_offset_show(kms, &kms->controls.orbit, buf);
}

static ssize_t orbit_store(struct device *dev, struct device_attribute *attr, const char *buf,
			   size_t count)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);

	return ssd13xx_offset_store(kms, &kms->controls.orbit, buf) ?: count;
}
static DEVICE_ATTR_RW(orbit);

static ssize_t ceiling_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", READ_ONCE(kms->controls.ceiling));
}

static ssize_t ceiling_store(struct device *dev, struct device_attribute *attr, const char *buf,
			     size_t count)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);
	unsigned int ceiling;

	if (kstrtouint(buf, 0, &ceiling) || ceiling > SSD13XX_MAX_BRIGHTNESS)
		return -EINVAL;

	mutex_lock(&kms->controls.lock);
	WRITE_ONCE(kms->controls.ceiling, ceiling);
	mutex_unlock(&kms->controls.lock);

	return ssd13xx_controls_apply(kms) ?: count;
}
static DEVICE_ATTR_RW(ceiling);

static ssize_t light_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", READ_ONCE(kms->controls.light));
}
static DEVICE_ATTR_RO(light);

static ssize_t claimed_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);
	char text[SSD13XX_LOOK_LENGTH];
	struct ssd13xx_look look;

	mutex_lock(&kms->controls.lock);
	look = ssd13xx_merge_claims(&kms->controls);
	mutex_unlock(&kms->controls.lock);
	ssd13xx_print_look(text, &look);

	return sysfs_emit(buf, "%s\n", text);
}
static DEVICE_ATTR_RO(claimed);

static ssize_t left_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);
	char text[SSD13XX_LOOK_LENGTH];

	mutex_lock(&kms->controls.lock);
	ssd13xx_print_look(text, &kms->controls.left);
	mutex_unlock(&kms->controls.lock);

	return sysfs_emit(buf, "%s\n", text);
}
static DEVICE_ATTR_RO(left);

static ssize_t state_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);
	const char *state;

	mutex_lock(&kms->ctrl.lock);
	if (kms->ctrl.retry_ms)
		state = "failing";
	else
		state = kms->ctrl.state == SSD13XX_LIT ? "on" : "asleep";
	mutex_unlock(&kms->ctrl.lock);

	return sysfs_emit(buf, "%s\n", state);
}
static DEVICE_ATTR_RO(state);

static ssize_t bus_errors_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", READ_ONCE(kms->ctrl.errors));
}
static DEVICE_ATTR_RO(bus_errors);

static ssize_t resets_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", READ_ONCE(kms->ctrl.power.reset.pulses));
}
static DEVICE_ATTR_RO(resets);

/* Programs wait for shift, and so it is the last file to be made. */
static struct attribute *ssd13xx_control_attrs[] = {
	&dev_attr_orbit.attr,
	&dev_attr_ceiling.attr,
	&dev_attr_light.attr,
	&dev_attr_claimed.attr,
	&dev_attr_left.attr,
	&dev_attr_state.attr,
	&dev_attr_bus_errors.attr,
	&dev_attr_resets.attr,
	&dev_attr_shift.attr,
	NULL
};

static const struct attribute_group ssd13xx_control_group = {
	.attrs = ssd13xx_control_attrs,
};

/* An attribute that stands for a member of an enum */
#define SSD13XX_ATTR(_name, _mode, _show, _store, _index)                                     \
	(&(struct dev_ext_attribute){ __ATTR(_name, _mode, _show, _store), (void *)(_index) } \
		  .attr.attr)

static unsigned long ssd13xx_index_of(const struct attribute *attr)
{
	return (unsigned long)container_of(attr, struct dev_ext_attribute, attr.attr)->var;
}

static const struct ssd13xx_range *ssd13xx_range_of(struct device *dev, struct attribute *attr)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);

	return &kms->ctrl.config.panel.chip->settings[ssd13xx_index_of(attr)];
}

static ssize_t ssd13xx_setting_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n",
			  READ_ONCE(kms->controls.settings[ssd13xx_index_of(&attr->attr)]));
}

static ssize_t ssd13xx_setting_store(struct device *dev, struct device_attribute *attr,
				     const char *buf, size_t count)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);
	u8 value;

	if (kstrtou8(buf, 0, &value) ||
	    !ssd13xx_in_range(ssd13xx_range_of(dev, &attr->attr), value))
		return -EINVAL;

	mutex_lock(&kms->controls.lock);
	WRITE_ONCE(kms->controls.settings[ssd13xx_index_of(&attr->attr)], value);
	mutex_unlock(&kms->controls.lock);

	return ssd13xx_controls_apply(kms) ?: count;
}

/* The files are named as the overlays' parameters are, so that a value can be copied across. */
#define SSD13XX_SETTING_ATTR(_name, _setting) \
	SSD13XX_ATTR(_name, 0644, ssd13xx_setting_show, ssd13xx_setting_store, _setting)

static struct attribute *ssd13xx_attrs[] = {
	SSD13XX_SETTING_ATTR(contrast, SSD13XX_CONTRAST),
	SSD13XX_SETTING_ATTR(contrast_a, SSD13XX_CONTRAST_A),
	SSD13XX_SETTING_ATTR(contrast_b, SSD13XX_CONTRAST_B),
	SSD13XX_SETTING_ATTR(contrast_c, SSD13XX_CONTRAST_C),
	SSD13XX_SETTING_ATTR(clock_div, SSD13XX_CLOCK_DIVIDER),
	SSD13XX_SETTING_ATTR(oscillator, SSD13XX_OSCILLATOR),
	SSD13XX_SETTING_ATTR(phase1, SSD13XX_PHASE1),
	SSD13XX_SETTING_ATTR(phase2, SSD13XX_PHASE2),
	SSD13XX_SETTING_ATTR(precharge, SSD13XX_PRECHARGE_VOLTAGE),
	SSD13XX_SETTING_ATTR(precharge2, SSD13XX_SECOND_PRECHARGE),
	SSD13XX_SETTING_ATTR(vcomh, SSD13XX_VCOMH),
	NULL
};

static umode_t ssd13xx_attr_is_visible(struct kobject *kobj, struct attribute *attr, int index)
{
	return ssd13xx_range_of(kobj_to_dev(kobj), attr)->max ? attr->mode : 0;
}

static const struct attribute_group ssd13xx_group = {
	.attrs = ssd13xx_attrs,
	.is_visible = ssd13xx_attr_is_visible,
};

/* What a panel is. The first numbers are those of enum ssd13xx_bonding. */
enum {
	SSD13XX_FACT_WIDTH = SSD13XX_BONDINGS,
	SSD13XX_FACT_HEIGHT,
	SSD13XX_FACT_FIRST_COLUMN,
	SSD13XX_FACT_MULTIPLEX,
	SSD13XX_FACT_COM_OFFSET,
	SSD13XX_FACT_TOP_LINE,
	SSD13XX_FACT_REMAP,
	SSD13XX_FACT_COLUMN_PIXELS,
	SSD13XX_FACT_RAM_COLUMNS,
	SSD13XX_FACT_RAM_ROWS,
	SSD13XX_FACT_GPIOS,
	SSD13XX_FACT_SEGMENTS,
};

/* This is negative if the controller has no such thing. */
static int ssd13xx_fact(struct device *dev, const struct attribute *attr)
{
	struct ssd13xx_kms *kms = dev_get_drvdata(dev);
	const struct ssd13xx_panel *panel = &kms->ctrl.config.panel;
	const struct ssd13xx_chip *chip = panel->chip;
	int pixels = ssd13xx_cell_pixels(panel->cell);
	const int facts[] = {
		[SSD13XX_FACT_WIDTH] = panel->width,
		[SSD13XX_FACT_HEIGHT] = panel->height,
		[SSD13XX_FACT_FIRST_COLUMN] = panel->first_column,
		[SSD13XX_FACT_MULTIPLEX] = panel->multiplex,
		[SSD13XX_FACT_COM_OFFSET] = panel->display_offset,
		[SSD13XX_FACT_TOP_LINE] = panel->top_line,
		[SSD13XX_FACT_REMAP] = ssd13xx_remap(&kms->ctrl.config),
		[SSD13XX_FACT_COLUMN_PIXELS] = pixels,
		[SSD13XX_FACT_RAM_COLUMNS] = chip->ram_columns,
		[SSD13XX_FACT_RAM_ROWS] = chip->ram_rows,
		[SSD13XX_FACT_GPIOS] = chip->gpios,
		[SSD13XX_FACT_SEGMENTS] = chip->has_double_segments ? 4 / pixels : -1,
	};
	unsigned long index = ssd13xx_index_of(attr);

	if (index >= SSD13XX_BONDINGS)
		return facts[index];

	return chip->bondings[index] ? ssd13xx_is_bonded(panel, index) : -1;
}

static ssize_t ssd13xx_fact_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%d\n", ssd13xx_fact(dev, &attr->attr));
}

static umode_t ssd13xx_fact_is_visible(struct kobject *kobj, struct attribute *attr, int index)
{
	return ssd13xx_fact(kobj_to_dev(kobj), attr) < 0 ? 0 : attr->mode;
}

#define SSD13XX_FACT_ATTR(_name, _fact) SSD13XX_ATTR(_name, 0444, ssd13xx_fact_show, NULL, _fact)

static struct attribute *ssd13xx_glass_attrs[] = {
	SSD13XX_FACT_ATTR(reverse_columns, SSD13XX_REVERSE_COLUMNS),
	SSD13XX_FACT_ATTR(reverse_nibbles, SSD13XX_REVERSE_NIBBLES),
	SSD13XX_FACT_ATTR(reverse_scan, SSD13XX_REVERSE_SCAN),
	SSD13XX_FACT_ATTR(com_split, SSD13XX_COM_SPLIT),
	SSD13XX_FACT_ATTR(dual_com, SSD13XX_DUAL_COM),
	SSD13XX_FACT_ATTR(width, SSD13XX_FACT_WIDTH),
	SSD13XX_FACT_ATTR(height, SSD13XX_FACT_HEIGHT),
	SSD13XX_FACT_ATTR(first_column, SSD13XX_FACT_FIRST_COLUMN),
	SSD13XX_FACT_ATTR(multiplex, SSD13XX_FACT_MULTIPLEX),
	SSD13XX_FACT_ATTR(com_offset, SSD13XX_FACT_COM_OFFSET),
	SSD13XX_FACT_ATTR(top_line, SSD13XX_FACT_TOP_LINE),
	SSD13XX_FACT_ATTR(remap, SSD13XX_FACT_REMAP),
	SSD13XX_FACT_ATTR(column_pixels, SSD13XX_FACT_COLUMN_PIXELS),
	SSD13XX_FACT_ATTR(ram_columns, SSD13XX_FACT_RAM_COLUMNS),
	SSD13XX_FACT_ATTR(ram_rows, SSD13XX_FACT_RAM_ROWS),
	SSD13XX_FACT_ATTR(gpios, SSD13XX_FACT_GPIOS),
	SSD13XX_FACT_ATTR(segments, SSD13XX_FACT_SEGMENTS),
	NULL
};

static const struct attribute_group ssd13xx_glass_group = {
	.name = "glass",
	.attrs = ssd13xx_glass_attrs,
	.is_visible = ssd13xx_fact_is_visible,
};

const struct attribute_group *ssd13xx_groups[] = {
	&ssd13xx_group, &ssd13xx_glass_group, &ssd13xx_control_group, NULL
};
EXPORT_SYMBOL_GPL(ssd13xx_groups);

void ssd13xx_debugfs_init(struct drm_minor *minor)
{
	struct dentry *dir = debugfs_create_dir("counters", minor->debugfs_root);
	struct ssd13xx_controller *ctrl = &to_ssd13xx_kms(minor->dev)->ctrl;

	debugfs_create_u64("frames", 0444, dir, &ctrl->ram.frames);
	debugfs_create_u64("windows", 0444, dir, &ctrl->ram.windows);
	debugfs_create_u64("bytes", 0444, dir, &ctrl->tx.bytes);
	debugfs_create_u64("scrolls", 0444, dir, &ctrl->ram.scrolls);
	debugfs_create_u64("flips", 0444, dir, &ctrl->ram.flips);
	debugfs_create_u32("errors", 0444, dir, &ctrl->errors);
	debugfs_create_u32("transfer_ns", 0444, dir, &ctrl->tx.bus->cost.transfer_ns);
	debugfs_create_u32("byte_ns", 0444, dir, &ctrl->tx.bus->cost.byte_ns);
}
EXPORT_SYMBOL_GPL(ssd13xx_debugfs_init);
