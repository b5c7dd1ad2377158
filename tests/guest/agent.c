// SPDX-License-Identifier: GPL-2.0-only
/*
 * The guest's init: it makes system calls and runs commands for the host.
 *
 * It talks to the host by semihosting, in which QEMU itself reads its standard
 * input and writes its standard output. When such a call blocks, the whole
 * machine waits and QEMU's counted clock stands still.
 */

#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include <linux/types.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/wait.h>

/* tests/rig/guest.py has the same list. */
enum operation {
	HELLO, RUN, OPEN, CLOSE, READ, WRITE, FSYNC, IOCTL, MMAP, MUNMAP, POKE, POLL, SLEEP, MEMFD,
};

/* Both are followed by @length bytes, which pass through the buffer. */
struct request {
	__u32 operation, length;
	__s64 a, b, c;
};

struct reply {
	__s64 result, time_ns;
	__u64 length;
};

static union {
	char bytes[8 << 20];
	__u64 aligned;
} buffer;

enum { HOST_OPEN = 1, HOST_WRITE = 5, HOST_READ = 6 };
enum { MODE_READ = 0, MODE_WRITE = 4 };

static long call_host(long call, long a, long b, long c)
{
	long arguments[] = { a, b, c };
#ifdef __aarch64__
	register long result asm("x0") = call;
	register long *block asm("x1") = arguments;

	asm volatile("hlt 0xf000" : "+r"(result) : "r"(block) : "memory");
#else
	register long result asm("r0") = call;
	register long *block asm("r1") = arguments;

	/* The number for Thumb code, which Debian's armhf compiler makes */
	asm volatile("svc 0xab" : "+r"(result) : "r"(block) : "memory");
#endif
	return result;
}

static void move(long call, long stream, void *data, size_t length)
{
	while (length) {
		size_t left = call_host(call, stream, (long)data, length);

		/* In real time the streams do not block, so that the guest runs on. */
		if (left == length)
			usleep(500);
		data += length - left;
		length = left;
	}
}

static __s64 run(__u64 *length)
{
	FILE *output = popen(buffer.bytes, "re");
	int status;

	if (!output)
		return -1;

	*length = fread(buffer.bytes, 1, sizeof(buffer), output);
	status = pclose(output);
	while (waitpid(-1, NULL, WNOHANG) > 0)
		;

	return status;
}

static __s64 serve(const struct request *in, __u64 *length)
{
	struct timespec delay = { in->a / 1000000000, in->a % 1000000000 };
	struct pollfd waiting = { in->a, POLLIN };
	void *address = (void *)(unsigned long)in->a;
	char *data = buffer.bytes;
	ssize_t done;

	switch (in->operation) {
	case HELLO:
		return (unsigned long)data;
	case RUN:
		return run(length);
	case OPEN:
		return open(data, in->a | O_CLOEXEC, 0644);
	case CLOSE:
		return close(in->a);
	case READ:
		done = read(in->a, data, in->b);
		*length = done > 0 ? done : 0;
		return done;
	case WRITE:
		if (in->b < 0)
			return write(in->a, data, in->length);
		return pwrite(in->a, data, in->length, in->b);
	case FSYNC:
		return fsync(in->a);
	case IOCTL:
		*length = in->length;
		return ioctl(in->a, in->b, in->length ? (unsigned long)data : (unsigned long)in->c);
	case MMAP:
		address = mmap(NULL, in->b, PROT_READ | PROT_WRITE, MAP_SHARED, in->a, in->c);
		return address == MAP_FAILED ? -1 : (__s64)(unsigned long)address;
	case MUNMAP:
		return munmap(address, in->b);
	case POKE:
		/* Rows of b bytes, c apart */
		for (size_t at = 0; at < in->length; at += in->b, address += in->c)
			__builtin_memcpy(address, data + at, in->b);
		return 0;
	case POLL:
		return poll(&waiting, 1, in->b);
	case SLEEP:
		return nanosleep(&delay, NULL);
	case MEMFD:
		done = memfd_create("buffer", MFD_ALLOW_SEALING | MFD_CLOEXEC);
		if (ftruncate(done, in->a) || fcntl(done, F_ADD_SEALS, F_SEAL_SHRINK))
			return -1;
		return done;
	}

	errno = EINVAL;
	return -1;
}

int main(void)
{
	long from_host, to_host;

	mount("dev", "/dev", "devtmpfs", 0, NULL);
	mount("proc", "/proc", "proc", 0, NULL);
	mount("sys", "/sys", "sysfs", 0, NULL);
	mount("debug", "/sys/kernel/debug", "debugfs", 0, NULL);
	setenv("PATH", "/bin:/sbin", 1);
	if (system("/bin/busybox --install -s /bin; ln -s /bin/modprobe /sbin/modprobe"))
		return 1;

	/* QEMU takes no page faults, so whatever it is handed must be mapped. */
	if (mlockall(MCL_CURRENT))
		return 1;

	from_host = call_host(HOST_OPEN, (long)":tt", MODE_READ, 3);
	to_host = call_host(HOST_OPEN, (long)":tt", MODE_WRITE, 3);

	for (;;) {
		struct reply reply = {};
		struct request request;
		struct timespec now;

		move(HOST_READ, from_host, &request, sizeof(request));
		move(HOST_READ, from_host, buffer.bytes, request.length);
		buffer.bytes[request.length] = '\0';

		reply.result = serve(&request, &reply.length);
		if (reply.result < 0)
			reply.result = -errno;
		clock_gettime(CLOCK_MONOTONIC, &now);
		reply.time_ns = now.tv_sec * 1000000000LL + now.tv_nsec;

		move(HOST_WRITE, to_host, &reply, sizeof(reply));
		move(HOST_WRITE, to_host, buffer.bytes, reply.length);
	}
}
