/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_CONTROLLER_H
#define SSD13XX_CONTROLLER_H

#include <linux/mutex.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "controller/boost.h"
#include "controller/light.h"
#include "controller/power.h"
#include "controller/ram.h"
#include "controller/te.h"
#include "controller/tx.h"
#include "panel.h"

/* The parts of what is wanted. Each is sent again once it is marked as changed. */
#define SSD13XX_SETUP		BIT(0)
#define SSD13XX_FRAME		BIT(1)	/* which has a mark of its own, in @ram */
#define SSD13XX_GAMMA		BIT(2)
#define SSD13XX_LIGHT		BIT(3)
#define SSD13XX_DISPLAY		BIT(4)
#define SSD13XX_EVERYTHING	GENMASK(4, 0)
#define SSD13XX_REGISTERS	(SSD13XX_EVERYTHING & ~SSD13XX_FRAME)

enum ssd13xx_state {
	SSD13XX_UNKNOWN,	/* before the first reset, and after an error */
	SSD13XX_DARK,
	SSD13XX_LIT,
};

/*
 * One controller. Callers take the lock, record what they want and call
 * ssd13xx_update(), which makes the controller match, then or after as many
 * retries as it takes.
 */
struct ssd13xx_controller {
	struct device *dev;

	/* Orders all that goes to the controller, and protects everything below. */
	struct mutex lock;

	/* What is wanted, besides the frame in @ram. Its lock protects the layout. */
	struct ssd13xx_config config;
	struct ssd13xx_gamma gamma;
	enum ssd13xx_lighting lighting;
	bool active;		/* the CRTC */
	bool powered;		/* the controls */
	bool new_layout;	/* the frame was converted for another */
	unsigned long changed;

	/* What the controller has. The reset's lock protects @was_reset. */
	enum ssd13xx_state state;
	bool was_reset;		/* another panel's reset has cleared the registers */
	bool all_off;		/* it is awake, but shows nothing */
	struct ssd13xx_ram ram;

	/* The hardware, which is out of bounds while halted: it may be asleep or gone. */
	bool halted;
	struct ssd13xx_tx tx;
	struct ssd13xx_boost boost;
	struct ssd13xx_power power;
	struct ssd13xx_te te;

	/* The worker, which sends frames at once and retries after a delay */
	struct workqueue_struct *queue;
	struct delayed_work work;
	wait_queue_head_t taken;
	unsigned int retry_ms;	/* 0 unless a retry is due */
	u32 errors;

	/* The refresh */
	struct delayed_work refresh;
	ktime_t setup_due;
	ktime_t slice_due;
	unsigned int slice;
};

int ssd13xx_controller_init(struct ssd13xx_controller *ctrl, struct drm_device *drm,
			    struct ssd13xx_bus *bus);
void ssd13xx_update(struct ssd13xx_controller *ctrl);
void ssd13xx_queue_frame(struct ssd13xx_controller *ctrl);
void ssd13xx_wait_until_taken(struct ssd13xx_controller *ctrl);
void ssd13xx_wait_until_sent(struct ssd13xx_controller *ctrl);
void ssd13xx_halt(struct ssd13xx_controller *ctrl);
bool ssd13xx_leave_lit(struct ssd13xx_controller *ctrl);
void ssd13xx_restart(struct ssd13xx_controller *ctrl);

#endif
