/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef SSD13XX_CONTROLS_H
#define SSD13XX_CONTROLS_H

#include <linux/list.h>
#include <linux/mutex.h>

#include "chip.h"
#include "fbdev/uapi.h"

struct ssd13xx_kms;

struct ssd13xx_offset {
	int x, y;
};

/**
 * struct ssd13xx_look - how a program wants its picture shown. All zeros ask for nothing.
 * @light: which of the next two replaces the user's brightness
 * @level: a brightness
 * @currents: exact ones
 * @inverse: the picture is to be its negative
 * @dark: the controller is to sleep
 * @plain: a test sets all other controls aside, but only root's does so with the ceiling
 */
struct ssd13xx_look {
	enum { SSD13XX_USERS_LIGHT, SSD13XX_BY_LEVEL, SSD13XX_BY_CURRENTS } light;
	unsigned int level;
	struct ssd13xx_currents currents;
	bool inverse;
	bool dark;
	enum ssd13xx_plain { SSD13XX_NOT_PLAIN, SSD13XX_PLAIN, SSD13XX_PLAIN_FOR_ROOT } plain;
};

/* Room for what ssd13xx_print_look() makes */
#define SSD13XX_LOOK_LENGTH	32

/**
 * struct ssd13xx_claim - a running program's look
 * @link: in the list of claims
 * @kms: the panel
 * @keep: the look is to stay with the picture when the claim ends
 * @look: what the program asks for
 */
struct ssd13xx_claim {
	struct list_head link;
	struct ssd13xx_kms *kms;
	bool keep;
	struct ssd13xx_look look;
};

/**
 * struct ssd13xx_controls - what each party asks of the light, and of the picture's place
 * @lock: protects the rest. After a change, drop it and call ssd13xx_controls_apply().
 * @settings: the user's analogue settings, whose contrasts are for full light
 * @brightness: the user's
 * @power: the user's bl_power
 * @shift: the user's
 * @ceiling: a service's limit on the light. At 0 the controller sleeps.
 * @orbit: a service's addition to @shift
 * @claims: the programs', with the latest request for light first
 * @left: the look that a program has left with its picture
 * @light: the brightness that comes of them all
 */
struct ssd13xx_controls {
	struct mutex lock; /* see above */
	u8 settings[SSD13XX_SETTINGS];
	unsigned int brightness;
	int power;
	struct ssd13xx_offset shift;
	unsigned int ceiling;
	struct ssd13xx_offset orbit;
	struct list_head claims;
	struct ssd13xx_look left;
	unsigned int light;
};

int ssd13xx_controls_init(struct ssd13xx_kms *kms);
int ssd13xx_controls_apply(struct ssd13xx_kms *kms);
bool ssd13xx_controls_note_picture(struct ssd13xx_kms *kms);
struct ssd13xx_look ssd13xx_merge_claims(const struct ssd13xx_controls *controls);
void ssd13xx_leave_look(struct ssd13xx_controls *controls, struct ssd13xx_look look);
void ssd13xx_print_look(char text[SSD13XX_LOOK_LENGTH], const struct ssd13xx_look *look);

#endif
