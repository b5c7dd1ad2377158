/* SPDX-License-Identifier: (GPL-2.0-only OR MIT) */
/*
 * For a parameter that moves a fragment to another bus. A label that a model
 * lacks would stop the whole overlay from loading there, so the buses that only
 * some models have go by their aliases. Each form deletes the other's property.
 */

#ifndef BUSES_H
#define BUSES_H

#define QUOTED(text) #text

#define BY_LABEL(fragment, bus) <fragment>, "target-path?=0", <fragment>, "target:0=", <bus>
#define BY_ALIAS(fragment, bus) <fragment>, "target?=0", <fragment>, QUOTED(target-path=bus)

#endif
