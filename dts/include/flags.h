/* SPDX-License-Identifier: (GPL-2.0-only OR MIT) */
/* The few binding constants in use, so that the overlays build without a kernel's headers */

#define GPIO_ACTIVE_HIGH	0
#define GPIO_ACTIVE_LOW		1
#define GPIO_PULL_UP		16
#define IRQ_TYPE_EDGE_FALLING	2
#define FIRMWARE_CORE_CLOCK	4
