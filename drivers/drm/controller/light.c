// SPDX-License-Identifier: GPL-2.0-only
/* How much light a level gives: brightness as currents, and gamma as pulse widths */

#include <linux/math.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "controller/family.h"
#include "controller/light.h"
#include "controller/tx.h"
#include "fbdev/uapi.h"

/*
 * The least current still gives about 15 % of full light, so below this level
 * the pixels are scaled too. At level 1 white has about a seventh of its pulse
 * width left, which takes a higher value on the sRGB curve.
 */
#define SSD13XX_SCALED_BELOW	32
#define SSD13XX_DIMMEST_WHITE	0x2b
#define SSD13XX_DIMMEST_SRGB	0x66

/* Raise to the power 2.2, within 0.004, as three quarters of the square and one of the cube. */
static u32 ssd13xx_gamma_2_2(u32 value)
{
	u32 square = value * value / U16_MAX;
	u32 cube = square * value / U16_MAX;

	return (3 * square + cube) / 4;
}

/* Look @level up in @lut, which has an entry for each level. NULL is the identity. */
struct drm_color_lut ssd13xx_lut_entry(const struct drm_color_lut *lut, unsigned int level,
				       unsigned int levels)
{
	u16 same = level * U16_MAX / (levels - 1);

	return lut ? lut[level] : (struct drm_color_lut){ same, same, same };
}

void ssd13xx_gamma_from_lut(struct ssd13xx_gamma *gamma, const struct ssd13xx_config *config,
			    const struct drm_color_lut *lut)
{
	unsigned int levels = config->panel.chip->levels;
	bool bgr = config->layout.bgr;

	for (unsigned int i = 0; i < levels; i++) {
		struct drm_color_lut in = ssd13xx_lut_entry(lut, i, levels);

		gamma->curves[SSD13XX_CURVE_A][i] = bgr ? in.blue : in.red;
		gamma->curves[SSD13XX_CURVE_B][i] = in.green;
		gamma->curves[SSD13XX_CURVE_C][i] = bgr ? in.red : in.blue;
		gamma->curves[SSD13XX_CURVE_LUMA][i] = ssd13xx_luma(in.red, in.green, in.blue);
	}

	gamma->use_curves = lut || config->srgb;
}

/*
 * Send the nearest legal table to a curve. The widths must rise strictly, and
 * from above 0. Within that, the identity gives the built-in table. With sRGB
 * the table spans the longest pulse instead, because the dark end needs all the
 * room there is.
 */
static int ssd13xx_write_grey_table(struct ssd13xx_tx *tx, const struct ssd13xx_config *config,
				    const struct ssd13xx_grey_table *table, const u16 *curve)
{
	const struct ssd13xx_chip *chip = config->panel.chip;
	int least = 1, count = table->levels - 1, step = table->linear_step;
	u8 widths[SSD13XX_MAX_LEVELS];

	for (int level = 1; level <= count; level++) {
		u32 value = curve[DIV_ROUND_CLOSEST(level * (chip->levels - 1), count)];
		int width, most = table->longest - (count - level);

		if (config->srgb)
			width = DIV_ROUND_CLOSEST(ssd13xx_gamma_2_2(value) * table->longest,
						  U16_MAX);
		else
			width = DIV_ROUND_CLOSEST(value * count * step, U16_MAX) - step +
				table->linear_first;

		widths[level - 1] = clamp(width, least, most);
		least = widths[level - 1] + 1;
	}

	if (chip->ops.write_grey_table)
		return chip->ops.write_grey_table(tx, table->command, widths, count);

	return ssd13xx_write(tx, table->command, widths, count);
}

int ssd13xx_write_gamma(struct ssd13xx_tx *tx, const struct ssd13xx_config *config,
			const struct ssd13xx_gamma *gamma)
{
	const struct ssd13xx_grey_table *first = config->panel.chip->grey_tables, *table;
	int ret = 0;

	if (!gamma->use_curves)
		return ssd13xx_write(tx, SSD13XX_USE_LINEAR_TABLE, NULL, 0);

	for (table = first; !ret && table->levels; table++) {
		const u16 *curve = gamma->curves[table->curve];

		if (table == first ||
		    memcmp(curve, gamma->curves[first->curve], sizeof(*gamma->curves)))
			ret = ssd13xx_write_grey_table(tx, config, table, curve);
	}

	return ret;
}

/*
 * Scale the contrasts of @settings, which are for full light, and return the
 * master current. The least that will do leaves the contrasts, and so their
 * balance, finest.
 */
u8 ssd13xx_scale_currents(u8 *settings, const struct ssd13xx_panel *panel, unsigned int brightness)
{
	unsigned int steps = DIV_ROUND_UP(panel->chip->has_master ? brightness :
					  SSD13XX_MAX_BRIGHTNESS, SSD13XX_FINE_STEPS);
	unsigned int least = DIV_ROUND_UP(SSD13XX_MIN_CONTRAST, steps);
	u8 *contrast = settings + ssd13xx_first_colour(panel);

	for (unsigned int i = 0; i < ssd13xx_colours(panel); i++) {
		unsigned int scaled = DIV_ROUND_UP(contrast[i] * brightness,
						   steps * SSD13XX_FINE_STEPS);

		contrast[i] = scaled ? max(scaled, least) : 0;
	}

	return steps - 1;
}

/* Lower any current that is above full light's, and return the brightness of the strongest. */
unsigned int ssd13xx_limit_currents(struct ssd13xx_currents *currents, const u8 *settings,
				    const struct ssd13xx_panel *panel)
{
	const u8 *full = settings + ssd13xx_first_colour(panel);
	unsigned int steps = currents->master + 1, level = 0;

	for (unsigned int i = 0; i < ssd13xx_colours(panel); i++) {
		unsigned int most = full[i] * (SSD13XX_MAX_MASTER + 1) / steps;
		unsigned int contrast = min_t(unsigned int, currents->contrast[i], most);

		currents->contrast[i] = contrast;
		level = max(level, DIV_ROUND_UP(contrast * steps * SSD13XX_FINE_STEPS, full[i]));
	}

	return level;
}

/* The layout's dimming for a brightness above 0 */
u8 ssd13xx_dimming(const struct ssd13xx_config *config, unsigned int brightness)
{
	unsigned int most = U8_MAX - (config->srgb ? SSD13XX_DIMMEST_SRGB : SSD13XX_DIMMEST_WHITE);

	if (brightness >= SSD13XX_SCALED_BELOW)
		return 0;

	return most * (SSD13XX_SCALED_BELOW - brightness) / (SSD13XX_SCALED_BELOW - 1);
}
