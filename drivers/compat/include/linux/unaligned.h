/* SPDX-License-Identifier: GPL-2.0-only */
/* Stands in for the header that 6.12 moved here. */

#include <asm/unaligned.h>
