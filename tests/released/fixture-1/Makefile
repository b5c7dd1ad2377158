# SPDX-License-Identifier: GPL-2.0-only

CFLAGS += -O2 -Wall

meter: meter.o panel.o

meter.o panel.o: panel.h
