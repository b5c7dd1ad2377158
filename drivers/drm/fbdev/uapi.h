/* SPDX-License-Identifier: ((GPL-2.0-only WITH Linux-syscall-note) OR MIT) */
/* A panel's own requests on /dev/fbN. Documentation/programs.md describes them. */

#ifndef SSD13XX_UAPI_H
#define SSD13XX_UAPI_H

#include <linux/ioctl.h>
#include <linux/types.h>

/* Fail with EEXIST if any program has drawn on the framebuffer. */
#define SSD13XX_FRAME_IF_FIRST	0x1

/**
 * struct ssd13xx_frame - new pixels for the visible page
 * @pixels: their address. They are laid out as the framebuffer is.
 * @length: the line length times the height
 * @flags: SSD13XX_FRAME_IF_FIRST, or 0
 */
struct ssd13xx_frame {
	__u64 pixels;
	__u32 length;
	__u32 flags;
};

/* For the master current or the pre-charge: as the driver has it at full light */
#define SSD13XX_USUAL		0xff

/**
 * struct ssd13xx_currents - as the controller's registers hold them
 * @contrast: of colours A, B and C, or of grey and then two zeros. The driver
 *            lowers any that would be more than the overlay's, here too.
 * @master: from 0 to 15. A controller that has none takes only 15.
 * @precharge: the pre-charge voltage
 * @zero: must be 0
 */
struct ssd13xx_currents {
	__u8 contrast[3];
	__u8 master;
	__u8 precharge;
	__u8 zero[3];
};

#define SSD13XX_UNBLANK		0
#define SSD13XX_BLANK		1
#define SSD13XX_BLANK_FOR_NOW	2	/* until the next picture */

#define SSD13XX_STATE_SHOWN	0x1	/* the glass is on, and has all that was drawn */
#define SSD13XX_STATE_FAILING	0x2	/* the bus has failed, and the driver will try again */

/**
 * struct ssd13xx_status - what has come of all requests
 * @light: from 0 to 256
 * @blank: SSD13XX_UNBLANK, SSD13XX_BLANK or SSD13XX_BLANK_FOR_NOW
 * @flags: SSD13XX_STATE_SHOWN and SSD13XX_STATE_FAILING
 * @zero: is 0
 */
struct ssd13xx_status {
	__u32 light;
	__u32 blank;
	__u32 flags;
	__u32 zero;
};

/* Those that name no structure take their argument by value. */
#define SSD13XX_IOCTL_SET_BLANK		_IO('F', 0xc3)
#define SSD13XX_IOCTL_PUT_FRAME		_IOW('F', 0xc5, struct ssd13xx_frame)
#define SSD13XX_IOCTL_GET_STATUS	_IOR('F', 0xc9, struct ssd13xx_status)

/*
 * This returns a claim, which is a descriptor that undoes its requests as it closes.
 * It takes SSD13XX_IOCTL_SET_BLANK too, and only it takes the requests below.
 */
#define SSD13XX_IOCTL_CLAIM		_IO('F', 0xc6)

#define SSD13XX_IOCTL_RESET_LEVEL	_IO('F', 0xc0)
#define SSD13XX_IOCTL_SET_LEVEL		_IO('F', 0xc1)
#define SSD13XX_IOCTL_KEEP_LEVEL	_IO('F', 0xc2)
#define SSD13XX_IOCTL_SET_PLAIN		_IO('F', 0xc4)
#define SSD13XX_IOCTL_SET_INVERSE	_IO('F', 0xc7)
#define SSD13XX_IOCTL_SET_CURRENTS	_IOWR('F', 0xc8, struct ssd13xx_currents)

#endif
