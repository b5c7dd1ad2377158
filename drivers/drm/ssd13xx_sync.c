// SPDX-License-Identifier: GPL-2.0-only
/*
 * Taking the controller from the state it has to the state that is wanted
 *
 * Nothing can be read back, and a broken transfer may have turned pixels into
 * commands. So after any error all that is known about the controller is
 * forgotten, and the next attempt starts from reset.
 */

#include <linux/delay.h>
#include <linux/string.h>

#include <drm/drm_managed.h>

#include "ssd13xx_device.h"

#define SSD13XX_PROBE_ATTEMPTS	3
#define SSD13XX_FIRST_RETRY_MS	20U
#define SSD13XX_LAST_RETRY_MS	2560U

static int ssd13xx_write_one(struct ssd13xx *ssd, const struct ssd13xx_command *command)
{
	return ssd13xx_write(ssd, command->bytes[0], command->bytes + 1, command->length - 1);
}

static int ssd13xx_write_list(struct ssd13xx *ssd, const struct ssd13xx_command *list)
{
	int ret = 0;

	for (; !ret && list && list->length; list++)
		ret = ssd13xx_write_one(ssd, list);

	return ret;
}

/* Bring the controller from any state to unlocked and dark. */
static int ssd13xx_prepare(struct ssd13xx *ssd)
{
	int ret;

	if (ssd->ready)
		return 0;

	ret = ssd13xx_power_logic_on(ssd);
	if (ret)
		return ret;

	ssd13xx_power_reset(ssd);

	ret = ssd13xx_write_list(ssd, ssd->panel->chip->unlock);
	if (ret)
		return ret;

	ret = ssd13xx_write(ssd, SSD13XX_DISPLAY_OFF, NULL, 0);
	if (ret)
		return ret;

	memset(ssd->shadow.known, 0, sizeof(ssd->shadow.known));
	ssd->shadow.start = 0;
	ssd->lit = false;
	ssd->ready = true;

	return 0;
}

static int ssd13xx_set_up(struct ssd13xx *ssd)
{
	const u8 *setting = ssd->config.settings;
	const struct ssd13xx_command variable[] = {
		SSD13XX_COMMAND(SSD13XX_SET_CLOCK,
				setting[SSD13XX_OSCILLATOR] << 4 | setting[SSD13XX_CLOCK_DIVIDER]),
		SSD13XX_COMMAND(SSD13XX_SET_MULTIPLEX, ssd->panel->multiplex - 1),
		SSD13XX_COMMAND(SSD13XX_SET_DISPLAY_OFFSET, ssd->config.display_offset),
		ssd->config.packing->remap,
		SSD13XX_COMMAND(SSD13XX_SET_PHASES,
				setting[SSD13XX_PHASE2] << 4 | setting[SSD13XX_PHASE1]),
		SSD13XX_COMMAND(SSD13XX_SET_PRECHARGE_VOLTAGE, setting[SSD13XX_PRECHARGE_VOLTAGE]),
		SSD13XX_COMMAND(SSD13XX_SET_SECOND_PRECHARGE, setting[SSD13XX_SECOND_PRECHARGE]),
		SSD13XX_COMMAND(SSD13XX_SET_VCOMH, setting[SSD13XX_VCOMH]),
		{}
	};
	int ret;

	ret = ssd13xx_power_panel_on(ssd);
	if (ret)
		return ret;

	ret = ssd13xx_write_list(ssd, ssd->panel->chip->setup);
	if (ret)
		return ret;

	ret = ssd13xx_write_list(ssd, variable);
	if (ret)
		return ret;

	ssd->light.brightness_stale = true;
	ssd->light.gamma_stale = true;

	return ssd13xx_write_start_line(ssd, ssd->shadow.start);
}

/* Reset leaves noise in RAM, so the display goes on only once the picture is there. */
static int ssd13xx_show(struct ssd13xx *ssd)
{
	int ret;

	if (!ssd->lit) {
		ret = ssd13xx_set_up(ssd);
		if (ret)
			return ret;
	}

	ret = ssd13xx_write_gamma(ssd);
	if (ret)
		return ret;

	ret = ssd13xx_write_brightness(ssd);
	if (ret)
		return ret;

	ret = ssd13xx_flush(ssd);
	if (ret || ssd->lit)
		return ret;

	ssd->lit = true;

	return ssd13xx_write(ssd, SSD13XX_DISPLAY_ON, NULL, 0);
}

/* RAM lives on the logic supply, so the shadow stays valid. */
static int ssd13xx_sleep(struct ssd13xx *ssd)
{
	int ret;

	if (ssd->lit) {
		ret = ssd13xx_write(ssd, SSD13XX_DISPLAY_OFF, NULL, 0);
		if (ret)
			return ret;

		ssd->lit = false;
	}

	ssd13xx_power_panel_off(ssd);

	return 0;
}

static int ssd13xx_attempt(struct ssd13xx *ssd, bool show)
{
	int ret;

	ret = ssd13xx_prepare(ssd);
	if (!ret)
		ret = show ? ssd13xx_show(ssd) : ssd13xx_sleep(ssd);

	if (ret) {
		ssd->ready = false;
		ssd->counters.errors++;
	}

	return ret;
}

static void ssd13xx_attempt_or_retry(struct ssd13xx *ssd)
{
	int ret = ssd13xx_attempt(ssd, ssd->enabled);

	if (!ret) {
		ssd->retry_ms = 0;
		return;
	}

	if (!ssd->retry_ms)
		dev_err_ratelimited(ssd->drm.dev, "cannot update the panel: %pe, will retry\n",
				    ERR_PTR(ret));

	ssd->retry_ms = clamp(2 * ssd->retry_ms, SSD13XX_FIRST_RETRY_MS, SSD13XX_LAST_RETRY_MS);
	schedule_delayed_work(&ssd->retry, msecs_to_jiffies(ssd->retry_ms));
}

static void ssd13xx_retry(struct work_struct *work)
{
	struct ssd13xx *ssd = container_of(work, struct ssd13xx, retry.work);

	mutex_lock(&ssd->lock);
	if (!ssd->halted)
		ssd13xx_attempt_or_retry(ssd);
	mutex_unlock(&ssd->lock);
}

/* While a retry is due, new wishes wait for it: drawing must not defeat the back-off. */
void ssd13xx_sync(struct ssd13xx *ssd)
{
	lockdep_assert_held(&ssd->lock);

	if (!ssd->halted && !ssd->retry_ms)
		ssd13xx_attempt_or_retry(ssd);
}

/* Power down, and leave the hardware alone until ssd13xx_restart(). */
void ssd13xx_halt(struct ssd13xx *ssd)
{
	mutex_lock(&ssd->lock);

	if (!ssd->halted) {
		/* A second attempt starts with a reset, which darkens the glass without the bus. */
		if (ssd->power.logic_on && ssd13xx_attempt(ssd, false))
			ssd13xx_attempt(ssd, false);

		ssd13xx_power_panel_off(ssd);
		ssd13xx_power_logic_off(ssd);
	}

	ssd->halted = true;
	ssd->ready = false;
	ssd->retry_ms = 0;
	mutex_unlock(&ssd->lock);

	cancel_delayed_work_sync(&ssd->retry);
}

void ssd13xx_restart(struct ssd13xx *ssd)
{
	mutex_lock(&ssd->lock);
	ssd->halted = false;
	ssd13xx_sync(ssd);
	mutex_unlock(&ssd->lock);
}

static void ssd13xx_halt_action(void *ssd)
{
	ssd13xx_halt(ssd);
}

/* Make first contact. On I2C this also shows whether a controller is there at all. */
int ssd13xx_sync_init(struct ssd13xx *ssd)
{
	struct device *dev = ssd->drm.dev;
	int ret;

	INIT_DELAYED_WORK(&ssd->retry, ssd13xx_retry);

	ret = drmm_mutex_init(&ssd->drm, &ssd->lock);
	if (ret)
		return ret;

	ret = devm_add_action_or_reset(dev, ssd13xx_halt_action, ssd);
	if (ret)
		return ret;

	for (unsigned int i = 0; i < SSD13XX_PROBE_ATTEMPTS; i++) {
		ret = ssd13xx_attempt(ssd, false);
		if (!ret)
			return 0;

		msleep(SSD13XX_FIRST_RETRY_MS);
	}

	return dev_err_probe(dev, ret, "the controller does not answer: check wiring and power\n");
}
