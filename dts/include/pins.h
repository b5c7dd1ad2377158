/* SPDX-License-Identifier: (GPL-2.0-only OR MIT) */
/*
 * Pin groups, in the one form that every Raspberry Pi's pin controller accepts.
 * On a Pi 5, asking for a pin's interrupt does not make the pin an input.
 */

#ifndef PINS_H
#define PINS_H

#define PULLED_UP_INPUT(pin)	brcm,pins = <pin>; brcm,function = <0>; brcm,pull = <2>

/* For a parameter. "reg" puts the pin in the group's name, which keeps two panels' groups apart. */
#define MOVE_GROUP(group)	<group>, "brcm,pins:0", <group>, "reg:0"

#endif
