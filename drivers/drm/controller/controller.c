// SPDX-License-Identifier: GPL-2.0-only
/*
 * Taking the controller from the state it has to the state that is wanted
 *
 * Nothing can be read back, and a broken transfer may have turned pixels into
 * commands. So after any error all that is known about the controller is
 * forgotten, and the next attempt starts from the beginning.
 *
 * Noise also changes RAM and registers with no error at all. So all of it is
 * sent again on each waking, and bit by bit for as long as the glass is lit.
 */

#include <linux/delay.h>
#include <linux/device.h>
#include <linux/math64.h>

#include <drm/drm_device.h>
#include <drm/drm_managed.h>

#include "controller/controller.h"
#include "controller/family.h"

#define SSD13XX_PROBE_ATTEMPTS	3
#define SSD13XX_FIRST_RETRY_MS	20U
#define SSD13XX_LAST_RETRY_MS	2560U

/* The one retry that resets the controller even if that resets its neighbours too */
#define SSD13XX_FORCED_RETRY_MS	(32 * SSD13XX_FIRST_RETRY_MS)

static bool ssd13xx_wants_light(const struct ssd13xx_controller *ctrl)
{
	return ctrl->active && ctrl->powered;
}

static bool ssd13xx_is_lit(const struct ssd13xx_controller *ctrl)
{
	return READ_ONCE(ctrl->state) == SSD13XX_LIT;
}

static void ssd13xx_set_state(struct ssd13xx_controller *ctrl, enum ssd13xx_state state)
{
	WRITE_ONCE(ctrl->state, state);
	wake_up(&ctrl->taken);
}

/* Make the controller sleep, from whatever state it is in. */
static int ssd13xx_darken(struct ssd13xx_controller *ctrl)
{
	int ret;

	cancel_delayed_work(&ctrl->refresh);
	ssd13xx_set_state(ctrl, SSD13XX_DARK);
	ssd13xx_ram_forget(&ctrl->ram);

	ret = ssd13xx_write_sleep(&ctrl->tx, &ctrl->config.panel);
	if (ret)
		return ret;

	return ssd13xx_drain(&ctrl->tx);
}

static void ssd13xx_plan_frame(struct ssd13xx_controller *ctrl)
{
	ssd13xx_ram_plan(&ctrl->ram, &ctrl->tx, ssd13xx_is_lit(ctrl) && !ctrl->config.no_scroll);
}

/* Take the latest frame, if there is a new one, and send it. */
static int ssd13xx_write_frame(struct ssd13xx_controller *ctrl)
{
	struct ssd13xx_ram *ram = &ctrl->ram;
	unsigned int whole = ssd13xx_frame_bytes(ram->shadow);
	bool is_new;
	int ret;

	mutex_lock(&ram->lock);
	ssd13xx_plan_frame(ctrl);
	is_new = ssd13xx_ram_take(ram);
	mutex_unlock(&ram->lock);

	wake_up(&ctrl->taken);
	if (!is_new)
		return 0;

	/* Wait for FR before a large write. A small one hardly tears, and dark glass never. */
	if (ssd13xx_is_lit(ctrl) && ram->sending->cost >= whole / 4) {
		ret = ssd13xx_drain(&ctrl->tx);
		if (ret)
			return ret;

		ssd13xx_te_wait(&ctrl->te);
	}

	ssd13xx_boost_begin(&ctrl->boost, ram->sending->cost >= whole / 8);
	ret = ssd13xx_write_plan(&ctrl->tx, ram);
	ssd13xx_boost_end(&ctrl->boost);

	return ret;
}

/*
 * Send these parts of what is wanted. A frame must not be seen in the light of the
 * one before, so new light goes first. But dark glass is lit last, so that it shows
 * neither the old frame nor the noise that a reset leaves in RAM.
 */
static int ssd13xx_write_parts(struct ssd13xx_controller *ctrl, unsigned long parts)
{
	bool light_first = parts & SSD13XX_FRAME && ssd13xx_is_lit(ctrl) && !ctrl->all_off;
	const struct ssd13xx_config *config = &ctrl->config;
	struct ssd13xx_tx *tx = &ctrl->tx;
	int ret = 0;

	ctrl->changed &= ~parts;
	if (parts & SSD13XX_LIGHT)
		ctrl->all_off = ctrl->lighting == SSD13XX_ALL_OFF;

	if (parts & SSD13XX_SETUP)
		ret = ssd13xx_write_setup(tx, config);
	if (!ret && parts & SSD13XX_SETUP)
		ret = ssd13xx_write_start_line(tx, &ctrl->ram);
	if (!ret && parts & SSD13XX_LIGHT && light_first)
		ret = ssd13xx_write_light(tx, config, ctrl->lighting);
	if (!ret && parts & SSD13XX_FRAME)
		ret = ssd13xx_write_frame(ctrl);
	if (!ret && parts & SSD13XX_GAMMA)
		ret = ssd13xx_write_gamma(tx, config, &ctrl->gamma);
	if (!ret && parts & SSD13XX_LIGHT && !light_first)
		ret = ssd13xx_write_light(tx, config, ctrl->lighting);
	if (!ret && parts & SSD13XX_DISPLAY)
		ret = ssd13xx_write(tx, SSD13XX_DISPLAY_ON, NULL, 0);

	return ret;
}

/* Divide the period by one more than there are slices, so that any period has all of them. */
static ktime_t ssd13xx_slice_interval(const struct ssd13xx_controller *ctrl)
{
	return div_u64(ktime_set(ctrl->config.refresh, 0),
		       ssd13xx_slices(&ctrl->tx, &ctrl->ram) + 1);
}

/* Queue the refresh's next step. Late ones catch up with gaps, which leave room for frames. */
static void ssd13xx_schedule_refresh(struct ssd13xx_controller *ctrl)
{
	s64 wait_ms = ktime_ms_delta(min(ctrl->setup_due, ctrl->slice_due), ktime_get());
	unsigned long gap = nsecs_to_jiffies(ssd13xx_slice_interval(ctrl)) / 4;

	if (ctrl->config.refresh)
		queue_delayed_work(system_dfl_long_wq, &ctrl->refresh,
				   max(msecs_to_jiffies(max_t(s64, wait_ms, 0)), gap));
}

static int ssd13xx_wake(struct ssd13xx_controller *ctrl)
{
	int ret;

	ret = ssd13xx_darken(ctrl);
	if (ret)
		return ret;

	ret = ssd13xx_power_panel_on(&ctrl->power);
	if (ret)
		return ret;

	ret = ssd13xx_write_parts(ctrl, SSD13XX_EVERYTHING);
	if (ret)
		return ret;

	ssd13xx_set_state(ctrl, SSD13XX_LIT);
	ctrl->setup_due = ktime_add(ktime_get(), ktime_set(ctrl->config.refresh, 0));
	ctrl->slice_due = ktime_add(ktime_get(), ssd13xx_slice_interval(ctrl));
	ssd13xx_schedule_refresh(ctrl);

	return 0;
}

static int ssd13xx_sleep(struct ssd13xx_controller *ctrl)
{
	int ret = ctrl->state == SSD13XX_DARK ? 0 : ssd13xx_darken(ctrl);

	if (!ret)
		ssd13xx_power_panel_off(&ctrl->power);

	return ret;
}

/* Take back any pin that something else has changed, after which nothing is known. */
static int ssd13xx_check_pins(struct ssd13xx_controller *ctrl)
{
	struct ssd13xx_bus *bus = ctrl->tx.bus;
	bool lost = bus->restore_pins && bus->restore_pins(bus);

	lost |= ssd13xx_power_restore_pins(&ctrl->power);
	if (!lost)
		return 0;

	dev_warn_ratelimited(ctrl->dev, "something else has changed its pins\n");

	return -EIO;
}

/*
 * Get the controller ready for commands, and keep its neighbours' resets away.
 * Call ssd13xx_end_access() next, even if this fails.
 */
static int ssd13xx_begin_access(struct ssd13xx_controller *ctrl)
{
	int ret = 0;

	lockdep_assert_held(&ctrl->lock);

	if (ctrl->state == SSD13XX_UNKNOWN)
		ret = ssd13xx_power_start(&ctrl->power, ctrl->retry_ms == SSD13XX_FORCED_RETRY_MS);

	mutex_lock(&ctrl->power.reset.lock);
	if (!ret)
		ret = ssd13xx_check_pins(ctrl);

	/* A neighbour's reset clears the registers, but not RAM. */
	if (!ret && ctrl->was_reset && ctrl->state == SSD13XX_LIT)
		ret = ssd13xx_write_parts(ctrl, SSD13XX_REGISTERS);
	ctrl->was_reset = false;

	return ret;
}

/* Send what the bus has queued. If that or the access failed, forget the controller's state. */
static int ssd13xx_end_access(struct ssd13xx_controller *ctrl, int ret)
{
	int drained = ssd13xx_drain(&ctrl->tx);

	mutex_unlock(&ctrl->power.reset.lock);

	if (ret || drained) {
		ssd13xx_set_state(ctrl, SSD13XX_UNKNOWN);
		ctrl->errors++;
	}

	return ret ?: drained;
}

/* Try once to put the controller to sleep, whatever is wanted. */
static int ssd13xx_force_sleep(struct ssd13xx_controller *ctrl)
{
	int ret = ssd13xx_begin_access(ctrl);

	if (!ret)
		ret = ssd13xx_sleep(ctrl);

	return ssd13xx_end_access(ctrl, ret);
}

static void ssd13xx_retry_if_failed(struct ssd13xx_controller *ctrl, int ret)
{
	if (!ret) {
		ctrl->retry_ms = 0;
		return;
	}

	if (!ctrl->retry_ms)
		dev_err_ratelimited(ctrl->dev, "cannot update the panel: %pe, will retry\n",
				    ERR_PTR(ret));

	ctrl->retry_ms = clamp(2 * ctrl->retry_ms, SSD13XX_FIRST_RETRY_MS, SSD13XX_LAST_RETRY_MS);
	mod_delayed_work(ctrl->queue, &ctrl->work, msecs_to_jiffies(ctrl->retry_ms));
}

/* Try once to give the controller all that is wanted. */
static void ssd13xx_sync(struct ssd13xx_controller *ctrl)
{
	int ret = ssd13xx_begin_access(ctrl);

	if (ret)
		goto end;

	if (!ssd13xx_wants_light(ctrl))
		ret = ssd13xx_sleep(ctrl);
	else if (!ssd13xx_is_lit(ctrl))
		ret = ssd13xx_wake(ctrl);
	else
		ret = ssd13xx_write_parts(ctrl, ctrl->changed | SSD13XX_FRAME);
end:
	ssd13xx_retry_if_failed(ctrl, ssd13xx_end_access(ctrl, ret));
}

static void ssd13xx_sync_work(struct work_struct *work)
{
	struct ssd13xx_controller *ctrl = container_of(work, struct ssd13xx_controller, work.work);

	mutex_lock(&ctrl->lock);
	if (!ctrl->halted)
		ssd13xx_sync(ctrl);
	mutex_unlock(&ctrl->lock);
}

/* Have a lit controller set up again after a neighbour's reset. A dark one is as it wakes. */
static void ssd13xx_note_reset(struct ssd13xx_reset *reset)
{
	struct ssd13xx_controller *ctrl =
		container_of(reset, struct ssd13xx_controller, power.reset);

	if (ssd13xx_is_lit(ctrl)) {
		ctrl->was_reset = true;
		queue_delayed_work(ctrl->queue, &ctrl->work, 0);
	}
}

/*
 * Send the set-up or one slice, whichever is due. The set-up goes by its own
 * clock, because frames that fill the bus leave the slices behind.
 */
static int ssd13xx_write_refresh(struct ssd13xx_controller *ctrl)
{
	ktime_t now = ktime_get(), period = ktime_set(ctrl->config.refresh, 0);

	if (ctrl->setup_due <= max(ctrl->slice_due, now)) {
		ctrl->setup_due = max(ktime_add(ctrl->setup_due, period), now);

		return ssd13xx_write_parts(ctrl, SSD13XX_REGISTERS);
	}

	ctrl->slice_due = max(ktime_add(ctrl->slice_due, ssd13xx_slice_interval(ctrl)),
			      ktime_sub(now, period));
	ctrl->slice = (ctrl->slice + 1) % ssd13xx_slices(&ctrl->tx, &ctrl->ram);

	return ssd13xx_write_slice(&ctrl->tx, &ctrl->ram, ctrl->slice);
}

static void ssd13xx_refresh_work(struct work_struct *work)
{
	struct ssd13xx_controller *ctrl =
		container_of(work, struct ssd13xx_controller, refresh.work);

	mutex_lock(&ctrl->lock);
	if (ctrl->state == SSD13XX_LIT) {
		int ret = ssd13xx_begin_access(ctrl);

		if (!ret)
			ret = ssd13xx_write_refresh(ctrl);
		ssd13xx_retry_if_failed(ctrl, ssd13xx_end_access(ctrl, ret));
		ssd13xx_schedule_refresh(ctrl);
	}
	mutex_unlock(&ctrl->lock);
}

/* If the bus has failed to darken the glass, do so with the reset line and the supply. */
static void ssd13xx_cut_panel(struct ssd13xx_controller *ctrl)
{
	if (ctrl->power.panel_on) {
		ssd13xx_reset_pulse(&ctrl->power.reset, true);
		ssd13xx_power_panel_off(&ctrl->power);
	}
}

/* Send what is wanted now. If a retry is due, leave it to that, so as to keep the back-off. */
void ssd13xx_update(struct ssd13xx_controller *ctrl)
{
	lockdep_assert_held(&ctrl->lock);

	if (ctrl->halted)
		return;

	if (!ctrl->retry_ms)
		ssd13xx_sync(ctrl);
	if (!ssd13xx_wants_light(ctrl))
		ssd13xx_cut_panel(ctrl);
}

/*
 * Have the worker send the frame, and all else that has changed. The bus would
 * stand idle while the worker planned, so that is done here, while the frame
 * before may still be going out. If a retry is due, the worker keeps to its time.
 */
void ssd13xx_queue_frame(struct ssd13xx_controller *ctrl)
{
	mutex_lock(&ctrl->ram.lock);
	if (ssd13xx_is_lit(ctrl))
		ssd13xx_plan_frame(ctrl);
	mutex_unlock(&ctrl->ram.lock);

	queue_delayed_work(ctrl->queue, &ctrl->work, 0);
}

/* Wait until the worker has the queued frame, so that no later one can take its place. */
void ssd13xx_wait_until_taken(struct ssd13xx_controller *ctrl)
{
	wait_event(ctrl->taken, !READ_ONCE(ctrl->ram.next) || !ssd13xx_is_lit(ctrl));
}

/* Wait until the queued frame is sent, or has failed. This does not wait for a retry. */
void ssd13xx_wait_until_sent(struct ssd13xx_controller *ctrl)
{
	flush_work(&ctrl->work.work);
}

/* Power down, and leave the hardware alone until ssd13xx_restart(). */
void ssd13xx_halt(struct ssd13xx_controller *ctrl)
{
	mutex_lock(&ctrl->lock);

	/* Try twice, since a board with no reset line has no other way to darken the glass. */
	if (ctrl->power.logic_on && ssd13xx_force_sleep(ctrl))
		ssd13xx_force_sleep(ctrl);

	ssd13xx_cut_panel(ctrl);
	ssd13xx_power_logic_off(&ctrl->power);

	ctrl->halted = true;
	ssd13xx_set_state(ctrl, SSD13XX_UNKNOWN);
	ctrl->retry_ms = 0;
	mutex_unlock(&ctrl->lock);

	cancel_delayed_work_sync(&ctrl->work);
	cancel_delayed_work_sync(&ctrl->refresh);
}

void ssd13xx_restart(struct ssd13xx_controller *ctrl)
{
	mutex_lock(&ctrl->lock);
	ctrl->halted = false;
	ssd13xx_update(ctrl);
	mutex_unlock(&ctrl->lock);
}

static void ssd13xx_halt_action(void *ctrl)
{
	ssd13xx_halt(ctrl);
}

/*
 * If the glass is lit, leave it so for good, and return true. Then @ctrl must never
 * be freed, for its neighbours still have to know that it relies on their reset line.
 */
bool ssd13xx_leave_lit(struct ssd13xx_controller *ctrl)
{
	bool lit;

	/* Run a retry that is due, in case a neighbour's reset or an error has just come. */
	flush_delayed_work(&ctrl->work);

	mutex_lock(&ctrl->lock);
	lit = ctrl->state == SSD13XX_LIT;
	if (lit) {
		ctrl->halted = true;
		ssd13xx_set_state(ctrl, SSD13XX_UNKNOWN);
		devm_remove_action(ctrl->dev, ssd13xx_halt_action, ctrl);
		ssd13xx_power_abandon(&ctrl->power, ctrl->dev);
	}
	mutex_unlock(&ctrl->lock);

	return lit;
}

/* Power the controller up and put it to sleep. On I2C this shows whether it is there at all. */
static int ssd13xx_detect(struct ssd13xx_controller *ctrl)
{
	int ret;

	for (unsigned int i = 0; i < SSD13XX_PROBE_ATTEMPTS; i++) {
		mutex_lock(&ctrl->lock);
		ret = ssd13xx_force_sleep(ctrl);
		mutex_unlock(&ctrl->lock);
		if (!ret)
			return 0;

		msleep(SSD13XX_FIRST_RETRY_MS);
	}

	return dev_err_probe(ctrl->dev, ret,
			     "the controller does not answer: check wiring and power\n");
}

static void ssd13xx_destroy_queue(struct drm_device *drm, void *queue)
{
	destroy_workqueue(queue);
}

/*
 * Make the worker's queue. It has a high priority, so that on a single CPU the
 * bus does not stand idle after each transfer while a program draws. But where
 * the host has no clock, the worker makes each bit itself, and at that priority
 * it would starve all other tasks.
 */
static int ssd13xx_queue_init(struct ssd13xx_controller *ctrl, struct drm_device *drm)
{
	unsigned int priority = ssd13xx_host_rate(ctrl->dev) ? WQ_HIGHPRI : 0;

	ctrl->queue = alloc_workqueue("ssd13xx", WQ_UNBOUND | priority, 0);
	if (!ctrl->queue)
		return -ENOMEM;

	return drmm_add_action_or_reset(drm, ssd13xx_destroy_queue, ctrl->queue);
}

/* Set up @ctrl, which must be zeroed but for its config, and live as long as @drm. */
int ssd13xx_controller_init(struct ssd13xx_controller *ctrl, struct drm_device *drm,
			    struct ssd13xx_bus *bus)
{
	struct device *dev = drm->dev;
	int ret;

	ctrl->dev = dev;
	ctrl->power.reset.was_reset = ssd13xx_note_reset;
	ctrl->powered = true;
	ssd13xx_gamma_from_lut(&ctrl->gamma, &ctrl->config, NULL);
	init_waitqueue_head(&ctrl->taken);
	INIT_DELAYED_WORK(&ctrl->work, ssd13xx_sync_work);
	INIT_DELAYED_WORK(&ctrl->refresh, ssd13xx_refresh_work);

	ret = drmm_mutex_init(drm, &ctrl->lock);
	if (ret)
		return ret;

	ret = ssd13xx_queue_init(ctrl, drm);
	if (ret)
		return ret;

	ret = ssd13xx_power_init(&ctrl->power, dev);
	if (ret)
		return ret;

	ret = ssd13xx_boost_init(&ctrl->boost, dev, ctrl->queue);
	if (ret)
		return ret;

	ret = ssd13xx_te_init(&ctrl->te, dev);
	if (ret)
		return ret;

	ret = ssd13xx_ram_init(&ctrl->ram, drm, &ctrl->config);
	if (ret)
		return ret;

	ret = ssd13xx_tx_init(&ctrl->tx, dev, bus, ctrl->config.panel.chip,
			      ssd13xx_frame_bytes(ctrl->ram.shadow));
	if (ret)
		return ret;

	ret = devm_add_action_or_reset(dev, ssd13xx_halt_action, ctrl);
	if (ret)
		return ret;

	return ssd13xx_detect(ctrl);
}
