// SPDX-License-Identifier: GPL-2.0-only
/*
 * Combining what the user, a service and the programs each ask for
 *
 * A party that saves another's value and puts it back goes wrong as soon as two
 * overlap, or one is killed. So each has controls of its own.
 */

#include <linux/backlight.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include <drm/drm_managed.h>

#include "kms/kms.h"

struct ssd13xx_outcome {
	u8 settings[SSD13XX_SETTINGS];
	u8 master;
	u8 dimming;
	unsigned int brightness;
	enum ssd13xx_lighting lighting;
	bool powered;
	struct ssd13xx_offset shift;
};

/* Add an earlier look to @all. Of two requests for light, the later one counts. */
static void ssd13xx_add_look(struct ssd13xx_look *all, const struct ssd13xx_look *earlier)
{
	if (all->light == SSD13XX_USERS_LIGHT) {
		all->light = earlier->light;
		all->level = earlier->level;
		all->currents = earlier->currents;
	}
	all->inverse |= earlier->inverse;
	all->dark |= earlier->dark;
	all->plain = max(all->plain, earlier->plain);
}

/* Return what the running programs ask for together. */
struct ssd13xx_look ssd13xx_merge_claims(const struct ssd13xx_controls *controls)
{
	struct ssd13xx_look all = {};
	struct ssd13xx_claim *claim;

	lockdep_assert_held(&controls->lock);

	list_for_each_entry(claim, &controls->claims, link)
		ssd13xx_add_look(&all, &claim->look);

	return all;
}

/* Add a look to what was left with the picture. The plain mode is never left. */
void ssd13xx_leave_look(struct ssd13xx_controls *controls, struct ssd13xx_look look)
{
	lockdep_assert_held(&controls->lock);

	look.plain = SSD13XX_NOT_PLAIN;
	ssd13xx_add_look(&look, &controls->left);
	controls->left = look;
}

/* Put a look into words, as in "level=40 inverse". */
void ssd13xx_print_look(char text[SSD13XX_LOOK_LENGTH], const struct ssd13xx_look *look)
{
	int length = 0;

	if (look->light == SSD13XX_BY_LEVEL)
		length = scnprintf(text, SSD13XX_LOOK_LENGTH, "level=%u ", look->level);

	scnprintf(text + length, SSD13XX_LOOK_LENGTH - length, "%s%s%s%s",
		  look->light == SSD13XX_BY_CURRENTS ? "currents " : "",
		  look->inverse ? "inverse " : "", look->dark ? "dark " : "",
		  look->plain ? "plain" : "");
	strim(text);
}

/* Set the currents and the dimming of the pixels that give a brightness. */
static void ssd13xx_use_level(struct ssd13xx_outcome *out, const struct ssd13xx_config *config,
			      unsigned int level)
{
	out->brightness = level;
	if (level) {
		out->master = ssd13xx_scale_currents(out->settings, &config->panel, level);
		out->dimming = ssd13xx_dimming(config, level);
	}
}

/*
 * Set exact currents, or the ceiling's level in their balance of colours if that is
 * less. The lowest currents give more light than their level says, and a higher
 * pre-charge adds to it. So a ceiling also dims the pixels, and limits the pre-charge.
 */
static void ssd13xx_use_currents(struct ssd13xx_outcome *out, const struct ssd13xx_config *config,
				 struct ssd13xx_currents currents, unsigned int ceiling)
{
	const struct ssd13xx_panel *panel = &config->panel;
	unsigned int level = ssd13xx_limit_currents(&currents, out->settings, panel);
	u8 *precharge = &out->settings[SSD13XX_PRECHARGE_VOLTAGE];
	u8 *contrast = out->settings + ssd13xx_first_colour(panel);

	if (currents.precharge != SSD13XX_USUAL &&
	    (currents.precharge < *precharge || ceiling == SSD13XX_MAX_BRIGHTNESS))
		*precharge = currents.precharge;

	if (level > ceiling) {
		for (unsigned int i = 0; i < ssd13xx_colours(panel); i++)
			contrast[i] = currents.contrast[i] * (currents.master + 1) *
				      SSD13XX_FINE_STEPS / level;
		ssd13xx_use_level(out, config, ceiling);
	} else if (level) {
		memcpy(contrast, currents.contrast, ssd13xx_colours(panel));
		out->brightness = level;
		out->master = currents.master;
		out->dimming = ssd13xx_dimming(config, ceiling);
	}
}

static struct ssd13xx_outcome ssd13xx_combine(const struct ssd13xx_controls *asked,
					      const struct ssd13xx_config *config)
{
	struct ssd13xx_look look = ssd13xx_merge_claims(asked);
	unsigned int ceiling = asked->ceiling;
	struct ssd13xx_outcome out = {};

	ssd13xx_add_look(&look, &asked->left);
	if (look.plain) {
		look = (struct ssd13xx_look){ SSD13XX_BY_LEVEL, SSD13XX_MAX_BRIGHTNESS,
					      .plain = look.plain };
	} else {
		look.dark |= asked->power != BACKLIGHT_POWER_ON;
		out.shift.x = asked->shift.x + asked->orbit.x;
		out.shift.y = asked->shift.y + asked->orbit.y;
	}
	if (look.plain == SSD13XX_PLAIN_FOR_ROOT)
		ceiling = SSD13XX_MAX_BRIGHTNESS;

	memcpy(out.settings, asked->settings, sizeof(out.settings));
	if (look.light == SSD13XX_BY_CURRENTS)
		ssd13xx_use_currents(&out, config, look.currents, ceiling);
	else
		ssd13xx_use_level(&out, config,
				  min(look.light ? look.level : asked->brightness, ceiling));

	out.lighting = look.inverse ? SSD13XX_INVERSE : SSD13XX_NORMAL;
	if (!out.brightness)
		out.lighting = SSD13XX_ALL_OFF;
	out.powered = ceiling && !look.dark;

	return out;
}

/* Record the layout, and return whether the picture must be converted again. */
static bool ssd13xx_set_layout(struct ssd13xx_controller *ctrl, const struct ssd13xx_outcome *out)
{
	struct ssd13xx_layout *layout = &ctrl->config.layout;
	bool dim_black = out->dimming && out->lighting == SSD13XX_INVERSE;
	bool redraw;

	mutex_lock(&ctrl->ram.lock);
	/* Glass that shows nothing keeps its dimming, since a new frame would be wasted on it. */
	if (out->brightness) {
		ctrl->new_layout |= layout->dimming != out->dimming ||
				    layout->dim_black != dim_black;
		layout->dimming = out->dimming;
		layout->dim_black = dim_black;
	}
	ctrl->new_layout |= layout->shift_x != out->shift.x || layout->shift_y != out->shift.y;
	layout->shift_x = out->shift.x;
	layout->shift_y = out->shift.y;
	redraw = ctrl->new_layout;
	mutex_unlock(&ctrl->ram.lock);

	return redraw;
}

static void ssd13xx_set_registers(struct ssd13xx_controller *ctrl,
				  const struct ssd13xx_outcome *out)
{
	u8 *settings = ctrl->config.panel.settings;

	mutex_lock(&ctrl->lock);
	for (unsigned int i = 0; i < SSD13XX_SETTINGS; i++) {
		if (settings[i] != out->settings[i])
			ctrl->changed |= i <= SSD13XX_CONTRAST_C ? SSD13XX_LIGHT : SSD13XX_SETUP;
		settings[i] = out->settings[i];
	}
	if (ctrl->config.master != out->master || ctrl->lighting != out->lighting)
		ctrl->changed |= SSD13XX_LIGHT;

	ctrl->config.master = out->master;
	ctrl->lighting = out->lighting;
	ctrl->powered = out->powered;
	mutex_unlock(&ctrl->lock);
}

/* Tell the controller what is wanted, without sending it. Return whether that needs a frame. */
static bool ssd13xx_controls_record(struct ssd13xx_kms *kms)
{
	struct ssd13xx_outcome out = ssd13xx_combine(&kms->controls, &kms->ctrl.config);

	WRITE_ONCE(kms->controls.light, out.powered ? out.brightness : 0);
	ssd13xx_set_registers(&kms->ctrl, &out);

	return ssd13xx_set_layout(&kms->ctrl, &out);
}

/* Bring the controls, as they are now, to the glass. */
int ssd13xx_controls_apply(struct ssd13xx_kms *kms)
{
	bool redraw;
	int ret;

	mutex_lock(&kms->controls.lock);
	redraw = ssd13xx_controls_record(kms);
	mutex_unlock(&kms->controls.lock);

	ret = redraw ? ssd13xx_kms_redraw(kms) : 0;

	mutex_lock(&kms->ctrl.lock);
	ssd13xx_update(&kms->ctrl);
	mutex_unlock(&kms->ctrl.lock);

	return ret;
}

/*
 * End the look that was left with the last picture, and return whether there was
 * one. Call this before committing a new picture, which then takes the change to
 * the glass.
 */
bool ssd13xx_controls_note_picture(struct ssd13xx_kms *kms)
{
	struct ssd13xx_look *left = &kms->controls.left;

	/* Look without the lock first, since its holder may be waiting for the bus. */
	if (!READ_ONCE(left->light) && !READ_ONCE(left->inverse) && !READ_ONCE(left->dark))
		return false;

	mutex_lock(&kms->controls.lock);
	*left = (struct ssd13xx_look){};
	ssd13xx_controls_record(kms);
	mutex_unlock(&kms->controls.lock);

	return true;
}

int ssd13xx_controls_init(struct ssd13xx_kms *kms)
{
	struct ssd13xx_controls *controls = &kms->controls;

	memcpy(controls->settings, kms->ctrl.config.panel.settings, sizeof(controls->settings));
	controls->brightness = SSD13XX_MAX_BRIGHTNESS;
	controls->ceiling = SSD13XX_MAX_BRIGHTNESS;
	controls->light = SSD13XX_MAX_BRIGHTNESS;
	INIT_LIST_HEAD(&controls->claims);

	return drmm_mutex_init(&kms->drm, &controls->lock);
}
