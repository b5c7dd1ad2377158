// SPDX-License-Identifier: GPL-2.0-only
/* When the drawing on /dev/fbN becomes a frame */

#include <linux/delay.h>

#include "fbdev/send.h"
#include "fbdev/state.h"

/*
 * Many programs never mark the end of a frame, and half a frame wastes bus
 * time. So their drawing is sent once it pauses, or has gone on for long.
 */
#define SSD13XX_PAUSE_US	1000
#define SSD13XX_MAX_PAUSES	4

#define SSD13XX_RETRY_MS	100

static void ssd13xx_fbdev_send_locked(struct ssd13xx_fbdev *fbdev, bool unsynced)
{
	bool look_ended;

	atomic_set(&fbdev->pauses, 0);
	atomic_xchg(&fbdev->unsent, false);
	ssd13xx_fbdev_map_protect(&fbdev->map);
	look_ended = atomic_xchg(&fbdev->new_picture, false) &&
		     ssd13xx_controls_note_picture(fbdev->kms);

	mutex_lock(&fbdev->lock);
	ssd13xx_fbdev_client_copy(&fbdev->client, &fbdev->wish);
	fbdev->wish.overruled = NULL;
	mutex_unlock(&fbdev->lock);

	if (ssd13xx_fbdev_client_commit(&fbdev->client, unsynced)) {
		atomic_set(&fbdev->unsent, true);
		mod_delayed_work(system_dfl_long_wq, &fbdev->info->deferred_work,
				 msecs_to_jiffies(SSD13XX_RETRY_MS));
	}

	/* A picture that is the same as the last has committed nothing. */
	if (look_ended)
		ssd13xx_controls_apply(fbdev->kms);
}

/* Commit what has been drawn. Taking the lock also waits for a commit that is under way. */
void ssd13xx_fbdev_commit_unsent(struct ssd13xx_fbdev *fbdev, bool unsynced)
{
	mutex_lock(&fbdev->helper.lock);
	if (atomic_read(&fbdev->unsent) && !READ_ONCE(fbdev->suspended))
		ssd13xx_fbdev_send_locked(fbdev, unsynced);
	mutex_unlock(&fbdev->helper.lock);
}

/* Return once all that has been drawn is sent. */
void ssd13xx_fbdev_send_unsent(struct ssd13xx_fbdev *fbdev)
{
	ssd13xx_fbdev_commit_unsent(fbdev, false);
	ssd13xx_wait_until_sent(&fbdev->kms->ctrl);
}

/* Queue the work with no deadline, since fsync() flushes that work and knows of nothing else. */
static void ssd13xx_fbdev_arm_fsync(struct ssd13xx_fbdev *fbdev)
{
	queue_delayed_work(system_dfl_long_wq, &fbdev->info->deferred_work, MAX_JIFFY_OFFSET);
}

/* Commit the page now, and return once the frame before it is sent. */
void ssd13xx_fbdev_send_ahead(struct ssd13xx_fbdev *fbdev)
{
	atomic_set_release(&fbdev->unsent, true);
	ssd13xx_fbdev_commit_unsent(fbdev, true);
	ssd13xx_fbdev_arm_fsync(fbdev);
}

void ssd13xx_fbdev_send_work(struct work_struct *work)
{
	struct fb_info *info = container_of(work, struct fb_info, deferred_work.work);

	ssd13xx_fbdev_send_unsent(to_ssd13xx_fbdev(info->par));
}

/* Wait for a pause in the drawing, and send the frame. */
void ssd13xx_fbdev_watch(struct work_struct *work)
{
	struct ssd13xx_fbdev *fbdev = container_of(work, struct ssd13xx_fbdev, watch);

	while (atomic_xchg(&fbdev->drawing, false) &&
	       atomic_inc_return(&fbdev->pauses) <= SSD13XX_MAX_PAUSES) {
		ssd13xx_fbdev_map_protect(&fbdev->map);
		usleep_range(SSD13XX_PAUSE_US, SSD13XX_PAUSE_US + 100);
	}

	if (atomic_read(&fbdev->unsent))
		ssd13xx_fbdev_send_unsent(fbdev);
}

/*
 * Have a frame sent at the next pause, or sooner if the program marks its end. The
 * console calls this in any context, and after a panic a stopped CPU may hold any lock.
 */
void ssd13xx_fbdev_queue(struct ssd13xx_fbdev *fbdev)
{
	if (oops_in_progress)
		return;

	atomic_set(&fbdev->drawing, true);
	atomic_set_release(&fbdev->unsent, true);
	ssd13xx_fbdev_arm_fsync(fbdev);
	queue_work(system_dfl_long_wq, &fbdev->watch);
}

/* Record that a program has drawn. It may be in a page fault, so this takes no lock. */
void ssd13xx_fbdev_note_program(struct ssd13xx_fbdev *fbdev)
{
	/* A pan through sysfs has no open file, whose closing would let the console back. */
	atomic_set(&fbdev->owner,
		   READ_ONCE(fbdev->users) ? SSD13XX_OWNER_PROGRAM : SSD13XX_OWNER_GONE);
	atomic_set(&fbdev->new_picture, true);
}

bool ssd13xx_fbdev_is_idle(struct ssd13xx_fbdev *fbdev)
{
	return !atomic_read_acquire(&fbdev->unsent) && !mutex_is_locked(&fbdev->helper.lock);
}
